//go:build !race

package e2e

import (
	"bufio"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
)

// A flood is a broken file: a head, and then one piece over and over, in which
// each # is a running number.
type flood struct{ head, piece, says string }

func (f flood) write(t *testing.T, path string, size int) {
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	out := bufio.NewWriter(file)
	written, _ := out.WriteString(f.head) // Flush reports a failure.
	numbered := strings.Contains(f.piece, "#")
	for i, piece := 0, f.piece; ; i++ {
		if numbered {
			piece = strings.ReplaceAll(f.piece, "#", fmt.Sprint(i))
		}
		if written += len(piece); written > size {
			break
		}
		_, _ = out.WriteString(piece)
	}
	if err := out.Flush(); err != nil {
		t.Fatal(err)
	}
}

const (
	ommColumns = "NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR\n"
	// The start, end, period and one channel of a UoSAT-3 survey of two samples.
	shortSurvey = "\x00\x00\x00\x38\x1E\x00\x00\x38\x1E\x00\x01\x05"
)

// The test is not parallel, because Linux counts this process's own peak memory
// into that of a child. With -v it logs each command's memory and CPU time.
func TestBrokenInputOfEachLimitsSizeIsRefusedInLittleMemory(t *testing.T) {
	const mostMemory, mostOutput = 256 << 20, 8 << 10
	long := func(text string) string { return strings.Repeat(text, 60_000/len(text)) }
	for _, reader := range []struct {
		name, config, command string
		size, status          int
		floods                []flood
	}{
		{"elements", "elements: {files: [input]}", "passes", 32 << 20, exitFailed, []flood{
			{ommColumns, ",", "longer than"},
			{ommColumns, long(",") + "x\n", "columns"},
			{ommColumns, strings.Repeat(",", 900) + "x\n", "20000 bad records"},
			{ommColumns, "\"\",\"\",\"\",\"\",\"\",\"\"\n", "no rows"},
			{ommColumns, ommColumns, "no rows"},
			{ommColumns, "39446,2020-001T00:00:00.#,1.00271,0,0,0,0,0,0\n", "smaller group"},
			{"", "a\n", "lines"},
			{"", "//\n", "lines"},
			{"", "nothing of any use\n", "no element sets"},
			{"", long("a ") + "\n", "no element sets"},
			{"", "1 39446U 13066AG  20103.69717361\n", "20000 bad records"},
			{"\xFF\xFE", "\x01\x4E", "longer than"},
			{"EPOCH = 1\n", "KEYWORD_# = 1 [km]\n", "has no"},
			{"", "EPOCH = 1234567890\n", "20000 bad records"},
			{"EPOCH = 1\n", "BSTAR = " + long("1") + "\n", "NORAD_CAT_ID"},
			{"[", "{},", "20000 bad records"},
			{"[[", "0,", "longer than"},
			{"[{}", ",[" + long("0,") + "0]", "no element set"},
			{"[", "{" + long(`"a":NaN,`) + `"b":1},`, "longer than"},
			{"[", "{" + long(`"ab":1,`) + `"b":1},`, "no element set"},
			{"[]", "[]", "no element sets"},
			{"<ndm>", "<a>", "too many"},
			{"<omm>", "<a#/>", "too many"},
			{"<ndm>", "<omm/>", "20000 bad records"},
			{"<ndm ", "a ", "longer than"},
			{"<ndm>", "<a " + long("b ") + "/>", "too many"},
			{"<omm><EPOCH>", "\xFFa", "longer than"},
		}},
		{"config", "", "passes --config input", 1 << 20, exitUsage, []flood{
			{"", "key#: 1\n", "more mistakes"},
			{"", "same key: 1\n", "more mistakes"},
			{"{", "a,", "too many values"},
			{"{", "abcdef,", "line 1"},
			{"", "[", "too many values"},
			{"", "\tkey\n", "tab"},
			{"satellites:\n", "- {name: satellite#}\n", "at most"},
			{"station:\n  latitude: ", "1 ", "not in degrees"},
		}},
		{"SatYAML", "", "init --config new.yaml --satellite input", 256 << 10, exitUsage, []flood{
			{"", "k#: 1\n", "needs"},
			{"", "a:\n", "needs"},
			{"{", "a,", "not a SatYAML file"},
			{"name: a\nnorad: 1\ntransmitters:\n", "  t#: {frequency: 437e6}\n", "more than 100"},
		}},
		{"calibration", "", "decode --hex 00 --calibration input", 256 << 10, exitUsage, []flood{
			{"", "a\n", "no header row"},
			{"satellite;channel;name;unit;a;b;c\n", "a\n", "line 2"},
			{"satellite,channel,name,unit,a,b,c\na", ",", "cells"},
		}},
		{"token", "sources: {name: in, stdin: true}\ndestinations: {name: d, url: 'http://127.0.0.1:1', token_file: input}",
			"run", 16 << 10, exitUsage, []flood{{"", "a\n", "only the token"}}},
		{"whole-orbit", "", "decode input", 4 << 20, exitFailed, []flood{{shortSurvey, "\x00", "damaged"}}},
	} {
		for i, f := range reader.floods {
			t.Run(fmt.Sprint(reader.name, i), func(t *testing.T) {
				site := newSite(t, "%s", reader.config)
				f.write(t, site.path("input"), reader.size)
				p := site.run(reader.status, strings.Fields(reader.command)...)
				p.says(f.says)
				state := p.command.ProcessState
				memory, output := int(state.SysUsage().(*syscall.Rusage).Maxrss)<<10, len(p.log.String()+p.out.String())
				t.Logf("%d MiB, %.2f s of CPU, %d bytes printed", memory>>20, (state.UserTime() + state.SystemTime()).Seconds(), output)
				if memory > mostMemory || output > mostOutput {
					t.Errorf("want at most %d MiB and %d bytes", mostMemory>>20, mostOutput)
				}
			})
		}
	}
}
