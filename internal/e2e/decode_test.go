package e2e

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/telemetry/telemetrytest"
	"github.com/sidsd/sidsd/kiss"
)

type decodedLine struct {
	Source, Kind, Error string
	SatelliteTime       string `json:"satellite_time"`
	Fields              map[string]any
}

// newBareSite has no config.
func newBareSite(t *testing.T) *site {
	t.Parallel()
	return &site{t: t, dir: t.TempDir()}
}

func TestDecodeReadsEveryVector(t *testing.T) {
	site := newBareSite(t)
	for _, v := range slices.Concat(telemetrytest.Vectors(t, "foresail"), telemetrytest.Vectors(t, "uwe"), telemetrytest.Vectors(t, "wod")) {
		if v.Name == "fs1-adcs-as-printed" || v.Expect["truncated"] == true {
			site.run(exitFailed, "decode", "--hex", v.Hex).says("short", "0000  66 4f 48", "1 with errors")
			continue
		}
		lines := jsonLines[decodedLine](site.run(0, "decode", "--json", "--hex", v.Hex))
		if len(lines) == 0 || (lines[0].Kind == "unknown") != (v.Name == "uwe4-not-housekeeping") {
			t.Fatalf("%s: %+v", v.Name, lines)
		}
		// The decoders' own tests cover values that are given in another form.
		for key, want := range v.Expect {
			if got, ok := lines[0].Fields[key].(float64); ok {
				if want, ok := want.(float64); ok && fmt.Sprintf("%.5g", got) != fmt.Sprintf("%.5g", want) {
					t.Errorf("%s: %s is %v, want %v", v.Name, key, got, want)
				}
			}
		}
	}
}

func TestDecodeShowsUWE3HoweverItIsTyped(t *testing.T) {
	site, v := newBareSite(t), telemetrytest.Vectors(t, "uwe-3")[0]
	for _, typed := range []string{v.Hex, fmt.Sprintf("% #X", v.Data), strings.ReplaceAll(fmt.Sprintf("% x", v.Data), " ", ":"), fmt.Sprintf("%X", encode(kiss.Frame{Data: v.Data}))} {
		site.run(0, "decode", "--hex", typed).says("DP0UWG>DD0UWE", "UWE-3 beacon", "4216 mV", "21.0 °C", "307 mW", "2020-04-29T20:27:16Z")
	}
	site.run(0, "decode", "--hex", v.Hex, "--json", "--fields", "power_mw,batt_a_mv").says(`"fields":{"power_mw":307,"batt_a_mv":`, `"units":{"power_mw":"mW"`)
	site.run(exitUsage, "decode", "--hex", v.Hex, "--fields", "volts").says("volts", "batt_a_mv")
	site.run(exitUsage, "decode", "--hex", v.Hex, "--plot", "all.svg").says("too many", "batt_a_mv")
	site.run(exitUsage, "decode", "--hex", v.Hex, "--plot", "all.svg", "--fields", "header_hex").says("no numbers")
	site.run(exitUsage, "decode", "--hex", "ABC").says("odd")
	site.run(exitUsage, "decode", "--hex", "hi").says("not hex")
	site.run(exitUsage, "decode").says("--hex")
}

func TestDecodePlotsAO16(t *testing.T) {
	site, vectors := newBareSite(t), telemetrytest.Vectors(t, "wod-ao16")
	args := []string{"decode", "--hex", vectors[0].Hex, "--hex", vectors[1].Hex}
	lines := jsonLines[decodedLine](site.run(0, append(args, "--json", "--plot", "wod.svg")...))
	if len(lines) != 1+25 || lines[25].Kind != "wod" || lines[25].SatelliteTime != "1999-10-12T03:48:44Z" {
		t.Fatalf("want a header and 25 samples: %+v", lines)
	}
	if svg, _ := os.ReadFile(site.path("wod.svg")); bytes.Count(svg, []byte("h0")) != 25*6 {
		t.Errorf("want 25 dots for each of 6 channels:\n%s", svg)
	}
	again := site.run(0, append(args, "--plot", "wod.svg")...)
	if again.says("by satellite time"); strings.Count(again.out.String(), "\n  1999-10-12T") != 25 {
		t.Errorf("want a row for each sample:\n%s", again.out.String())
	}
	args = append(args, "--plot", site.write("mine.svg", "<svg/>"))
	site.run(exitUsage, args...).says("--force")
	site.run(0, append(args, "--force")...)
}

func TestDecodeReadsAGzippedWODFileWithACalibration(t *testing.T) {
	site := newBareSite(t)
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, _ = w.Write(telemetrytest.Vectors(t, "wod-uosat3")[0].Data)
	_ = w.Close()
	file, table := site.write("wd.gz", zipped.String()), site.write("mine.csv", "satellite,channel,name,unit,a,b,c\nMYSAT,8,Heater,furlong,0,2,\n")
	site.run(0, "decode", file, "--satellite", "MYSAT", "--calibration", table).says("MYSAT", "Heater", "furlong", "2 samples")
	site.run(exitUsage, "decode", file, "--calibration", site.write("bad.csv", "what")).says("bad.csv")
}

func TestDecodeGoesOnAfterErrors(t *testing.T) {
	site, good := newBareSite(t), telemetrytest.Vectors(t, "uwe-3")[0].Data
	stream := encode(kiss.Frame{Data: good[:40]}, kiss.Frame{Data: []byte(aprsHeader + "=1+1\x1b[2J")}, kiss.Frame{Data: good, Time: duringPass})
	command := site.command("decode", "--csv", "absent.kss", "-")
	command.Stdin = strings.NewReader(stream)
	p := launch(t, command)
	p.expectExit(exitFailed)
	p.says("absent.kss", "3 frames: 1 decoded, 1 of unknown kind, 1 with errors")
	rows, err := csv.NewReader(strings.NewReader(p.out.String())).ReadAll()
	if err != nil || len(rows) != 4 || !strings.Contains(rows[1][len(rows[1])-1], "short") || rows[3][0] != "2020-04-29T15:01:10.250Z" || rows[3][slices.Index(rows[0], "power_mw")] != "307" {
		t.Errorf("%v: %q", err, rows)
	}
}

func TestDecodeKeepsTextFromTheAirAsText(t *testing.T) {
	site := newBareSite(t)
	file := site.write("=pass.kss", encode(kiss.Frame{Data: []byte(aprsHeader + "=1+1\x1b[2J\u009b\a")}))
	for flag, want := range map[string]string{"--": "N0CALL-9>APRS", "--json": "=1+1", "--csv": ",'=pass.kss"} {
		p := site.run(0, "decode", flag, file)
		if p.says(want); strings.ContainsAny(p.out.String(), "\x1b\u009b\a") {
			t.Errorf("%s printed %q", flag, p.out.String())
		}
	}
}

func TestDecodeReadsEveryRealCapture(t *testing.T) {
	site, index := newBareSite(t), testenv.Shared(t, "data/captures/SOURCES.tsv")
	p := site.run(exitFailed, "decode", "--json", filepath.Dir(index)) // The .log has lost its headers.
	lines := jsonLines[decodedLine](p)
	entries, _ := os.ReadDir(filepath.Dir(index))
	for _, entry := range entries {
		if name := entry.Name(); strings.HasSuffix(name, ".log") || strings.HasSuffix(name, ".tsv") {
			p.says(name)
		} else if !slices.ContainsFunc(lines, func(l decodedLine) bool { return strings.Contains(l.Source, name) }) {
			t.Errorf("no frames from %s", name)
		}
	}
	for _, line := range lines {
		if line.Kind != "unknown" || line.Error != "" {
			t.Errorf("another satellite's frame was taken for a known one: %+v", line)
		}
	}
	site.run(exitFailed, "decode", filepath.Dir(index)).says("Frame of unknown kind")
}

// fileMessage is a Foresail-1p frame of the file service, with a blank tag.
func fileMessage(subtype byte, data []byte) kiss.Frame {
	frame := binary.BigEndian.AppendUint16([]byte("fOH2F1S\x09\x00\x00\x05\x44\x00\xfa\x00\xfa\x0b\x34\x0b\x34"), uint16(3+len(data)))
	return kiss.Frame{Data: slices.Concat(frame, []byte{0x10, 6, subtype}, data, make([]byte, 4))}
}

func TestDecodePutsAFileTogetherAcrossCaptures(t *testing.T) {
	site, content := newBareSite(t), bytes.Repeat([]byte("log entry\n"), 20)
	description := binary.BigEndian.AppendUint32([]byte{1, 0, 0, 0, 200}, crc32.ChecksumIEEE(content))
	first := site.write("1.kss", encode(fileMessage(13, append([]byte{1, 0, 1}, content[160:]...)), fileMessage(7, append(description, "../log"...))))
	second := site.write("2.kss", encode(fileMessage(13, append([]byte{1, 0, 0}, content[:160]...))))
	wrong := site.write("3.kss", encode(fileMessage(13, append([]byte{1, 0, 0}, make([]byte, 160)...))))
	site.run(0, "decode", "--files", "got", first).says("File log: 200 bytes, incomplete", "missing blocks 0")
	if site.run(exitFailed, "decode", "--files", "got", first, wrong).says("CRC"); site.exists("got") {
		t.Error("an incomplete file was saved")
	}
	site.run(0, "decode", "--files", "got", "--json", first, second).says(`{"kind":"file","name":"log","size":200,"complete":true,"path":`)
	if got, err := os.ReadFile(site.path("got/log")); !bytes.Equal(got, content) {
		t.Errorf("saved %q, %v", got, err)
	}
}
