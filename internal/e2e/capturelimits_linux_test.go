package e2e

import (
	"bytes"
	"compress/gzip"
	"io"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// A brokenCapture starts well, so that its reader is chosen, and then repeats junk.
type brokenCapture struct{ name, start, junk, says string }

func brokenCaptures() []brokenCapture {
	const (
		gap, damaged = "8 MiB", "10,000"
		table        = "time,frame\n2020-04-29 15:01:10,82A088\n"
		sdrangel     = "Date,Time,Data,From,To\nWed Apr 29 2020,15:01:10,"
		direwolf     = "1 [0] A>B:\n1 ------\n1  dest B 0 c/r=1 res=3 last=0\n1 000:  82 a0\n1 ------\n"
		json         = "{\"frame\":\"82A088\"}\n"
	)
	return []brokenCapture{
		{"padding", encode(stamped(0)), "\xC0", gap},
		{"empty frames", encode(stamped(0)), "\x00\xC0", gap},
		{"bad escapes", strings.Repeat(encode(stamped(0)), 30_000), "\x00\xDB\x00\xC0", damaged},
		{"one line", table, "A", gap},
		{"cells", table, strings.Repeat("a,", 100_000) + "\n", gap},
		{"rows", table, "x,x\n", damaged},
		{"empty rows", table, "x,\n", damaged},
		{"blank lines", table, "\n", gap},
		{"commas", "", ",", "empty"},
		{"short lines", "", "a,b|c;d\n", "no frames"},
		{"SDRangel", sdrangel + "0a0a0a0a\n", "x\n", gap},
		{"SDRangel payload", sdrangel + "0a" + strings.Repeat("31", 60_000) + "313a31310a0a\n", "1:11\n", damaged},
		{"Direwolf", direwolf, "1\n", gap},
		{"hexdump", "pdu_length = 1\n0000: 82\n", "x\n", gap},
		{"JSON nesting", json, `{"a":` + strings.Repeat("[", 200_000) + "\n", gap},
		{"JSON keys", json, "{" + strings.Repeat(`"a":0,`, 40_000) + "\"b\":0}\n", gap},
		{"SatNOGS JSON", `{"pdu": "`, "A", "no \"frame\""},
	}
}

func (c brokenCapture) write(s *site) string {
	return s.write("broken", c.start+strings.Repeat(c.junk, 9<<20/len(c.junk)))
}

func TestBrokenCapturesEndWithAShortMessage(t *testing.T) {
	testenv.Slow(t)
	site, server := newReplaySite(t)
	for _, c := range brokenCaptures() {
		p := site.run(exitFailed, "replay", c.write(site))
		if p.says(c.says); len(p.log.String()) > 400 || server.asked() > 0 {
			t.Errorf("%s: %.500s", c.name, p.log.String())
		}
	}
	if p := site.run(exitFailed, "decode", brokenCaptures()[5].write(site)); strings.Count(p.out.String(), "\n") > 100 {
		t.Errorf("decode printed %d bytes", len(p.out.String()))
	}
}

func TestGzipAndPipesHaveLimits(t *testing.T) {
	testenv.Slow(t)
	site, _ := newReplaySite(t)
	pack := func(text string) string {
		var packed bytes.Buffer
		packer := gzip.NewWriter(&packed)
		_, _ = io.WriteString(packer, text)
		packer.Close()
		return packed.String()
	}
	frame, padding := encode(stamped(0)), strings.Repeat("\xC0", 1<<20)
	site.run(exitFailed, "replay", site.write("padding.gz", pack(frame)+strings.Repeat(pack(padding), 1024))).says("8 MiB")
	site.run(exitFailed, "replay", site.write("sparse.gz", strings.Repeat(pack(frame+padding), 1024))).says("200 times")

	var parts []io.Reader
	for range 129 {
		parts = append(parts, strings.NewReader(padding))
	}
	command := site.command("replay", "-")
	command.Stdin = io.MultiReader(parts...)
	p := launch(t, command)
	p.expectExit(exitFailed)
	p.says("128 MiB", "save it to a file")
	site.run(exitUsage, "decode", "--hex", "00", "--calibration", site.write("huge", padding)).says("256 KiB")
}

func BenchmarkBrokenCaptures(b *testing.B) {
	for _, c := range brokenCaptures() {
		b.Run(c.name, func(b *testing.B) {
			site := newSite(b, "")
			file := c.write(site)
			program(b)
			for b.Loop() {
				p := site.start("replay", "--dry-run", file)
				b.ReportMetric(float64(peakMemory(p))/1024, "peak-MiB")
				p.expectExit(exitFailed)
				b.ReportMetric((p.command.ProcessState.UserTime() + p.command.ProcessState.SystemTime()).Seconds(), "CPU-s")
			}
		})
	}
}
