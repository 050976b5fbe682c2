package capture_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/capture"
)

type form struct {
	format capture.Format
	timed  bool
	header string
	write  func(f kiss.Frame) string
}

func (f form) binary() bool {
	return f.format == capture.KISS || f.format == capture.SatDump || f.format == capture.R2Cloud
}

func row(layout, clock string) func(kiss.Frame) string {
	return func(f kiss.Frame) string { return fmt.Sprintf(layout, f.Time.Format(clock), f.Data, len(f.Data)) }
}

func numbered(layout string, data []byte, first, width int) (text string) {
	for part := range slices.Chunk(data, width) {
		text += fmt.Sprintf(layout, first, part)
		first += width
	}
	return text
}

var forms = []form{
	{capture.KISS, true, "cmd:\r", func(f kiss.Frame) string { return string(kiss.Append(nil, f)) }},
	{capture.SatNOGSExport, true, "", row("%[1]s|%[2]X\n", time.DateTime)},
	{capture.SatNOGSExport, true, "", row("%[1]s;%[2]x;12345678;N0CALL-JO22\n", "02.01.2006 15:04:05")},
	{capture.Table, true, "", row("%[1]s|len: %[3]d|%[2]X\n", time.DateTime)},
	{capture.Table, true, "id,frame,time\n", row("1,\"%[2]X\",%[1]s\n", time.RFC3339)},
	{capture.JSONLines, true, "", row(`{"time":%[1]q,"frame":"%[2]X"}`+"\n", time.RFC3339)},
	{capture.HexLines, false, "# pass\n", row("% [2]x\n", "")},
	{capture.Hexdump, false, "", func(f kiss.Frame) string {
		return fmt.Sprintf("pdu length = %d bytes\n", len(f.Data)) + numbered("%04x: % x\n", f.Data, 0, 16)
	}},
	{capture.Dump, true, "", func(f kiss.Frame) string {
		data := kiss.Append(nil, kiss.Frame{Data: f.Data})
		return fmt.Sprintf("%s UTC: [%d Bytes KISS Frame]\n", f.Time.Format(time.DateTime), len(data)) + numbered("%4d > % X\n", data, 1, 20)
	}},
	{capture.KISSHex, false, "COM3\n", func(f kiss.Frame) string {
		return fmt.Sprintf("% X\n", kiss.Append(nil, kiss.Frame{Data: f.Data}))
	}},
	{capture.GetKISS, true, "", getKISSBlock},
	{capture.SatDump, false, "", satDumpRecord},
	{capture.R2Cloud, true, "", r2cloudRecord(0)},
	{capture.R2Cloud, true, "", r2cloudRecord(1)},
	{capture.R2Cloud, true, "", r2cloudRecord(2)},
	{capture.R2Cloud, true, "", r2cloudRecord(3)},
	{capture.SDRangel, true, sdrangelHeader, sdrangelRow},
	{capture.Direwolf, true, "Dire Wolf version 1.6\n", direwolfEntry},
	{capture.Direwolf, true, "", func(f kiss.Frame) (text string) {
		for line := range strings.Lines(direwolfEntry(kiss.Frame{Data: f.Data})) {
			text += f.Time.Format("[Jan _2 2006 15:04:05] \x1B[0;32m") + line
		}
		return text
	}},
}

func noise(rng *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(rng.Uint32())
	}
	return data
}

func (f form) generate(rng *rand.Rand, n int) (frames []kiss.Frame, records []string) {
	for range n {
		frame := kiss.Frame{Data: noise(rng, 45+rng.IntN(100)), Time: time.Unix(1e9+rng.Int64N(1e9), 0).UTC()}
		records = append(records, f.write(frame))
		if !f.timed {
			frame.Time = time.Time{}
		}
		frames = append(frames, frame)
	}
	return frames, records
}

func same(got []capture.Frame, want []kiss.Frame) bool {
	return slices.EqualFunc(got, want, func(g capture.Frame, w kiss.Frame) bool { return bytes.Equal(g.Data, w.Data) && g.Time.Equal(w.Time) })
}

func TestRoundTrip(t *testing.T) {
	testenv.Slow(t)
	rng := rand.New(rand.NewPCG(1, 1))
	for _, f := range forms {
		for range 60 {
			want, records := f.generate(rng, 1+rng.IntN(8))
			data := []byte(f.header + strings.Join(records, ""))
			if !f.binary() && f.format != capture.SDRangel { // Their payloads are raw bytes.
				data = bytes.ReplaceAll(data, []byte("\n"), []byte([]string{"\n", "\r", "\r\n", "\n\n"}[rng.IntN(4)]))
				if i := rng.IntN(7); i < len(unicode.All) {
					data, _ = unicode.All[i].NewEncoder().Bytes(data)
				}
			}
			if at := rng.IntN(2 * len(data)); at < len(data) {
				data = append(zip(data[:at]), zip(data[at:])...)
			}
			if got := read(data, ""); got.format != f.format || !same(got.frames, want) || got.damage != nil || got.err != nil {
				t.Fatalf("%s: %q\ngave %v", f.format, data, got)
			}
		}
	}
}

func TestDamageCostsOneFrame(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, f := range forms {
		if f.binary() || f.format == capture.SDRangel || f.format == capture.Direwolf {
			continue // The logs have lines that do not matter, and TestLogsNeverGiveAWrongFrame.
		}
		for range 60 {
			want, records := f.generate(rng, 5)
			i := rng.IntN(5)
			if lines := strings.SplitAfter(records[i], "\n"); len(lines) > 2 {
				at := rng.IntN(len(lines) - 1)
				records[i] = strings.Join(slices.Delete(lines, at, at+1), "")
			} else {
				at := 50 + rng.IntN(30)
				records[i] = records[i][:at] + []string{"z", "\"", "0", "\x00"}[rng.IntN(4)] + records[i][at:]
			}
			text := f.header + strings.Join(records, "")
			if got := read([]byte(text), ""); !same(got.frames, slices.Delete(want, i, i+1)) || len(got.damage) != 1 || got.err != nil {
				t.Fatalf("%s\ngave %v", text, got)
			}
		}
	}
}

func TestCutGzipKeepsWholeFrames(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, f := range forms {
		for range 10 {
			want, records := f.generate(rng, 30)
			data := zip([]byte(f.header + strings.Join(records, "")))
			got := read(data[:len(data)/2+rng.IntN(len(data)/2)], "")
			if len(got.frames) < 5 || !same(got.frames, want[:len(got.frames)]) || len(got.damage) != 1 || got.err != nil {
				t.Fatalf("%s gave %v", f.format, got)
			}
		}
	}
}

func TestRandomBinaryIsRefused(t *testing.T) {
	testenv.Slow(t)
	rng := rand.New(rand.NewPCG(4, 4))
	for range 1000 {
		if got := read(noise(rng, 16<<rng.IntN(11)), ""); got.format != "" {
			t.Fatal(got)
		}
	}
}

func FuzzReader(f *testing.F) {
	rng := rand.New(rand.NewPCG(5, 5))
	for _, form := range forms {
		_, records := form.generate(rng, 2)
		f.Add([]byte(form.header + strings.Join(records, "")))
	}
	f.Add([]byte(`{"decoder_name": "x", "pdu": "gqA="}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		got := read(data, "")
		for _, frame := range got.frames {
			if len(frame.Data) == 0 || len(frame.Data) > kiss.MaxFrame || frame.Port < 0 || frame.Port > 15 {
				t.Errorf("impossible frame %+v", frame)
			}
		}
		if strings.ContainsAny(got.String(), "\n\x1B") {
			t.Errorf("control characters in %q", got)
		}
	})
}

func BenchmarkReader(b *testing.B) {
	for _, f := range forms {
		b.Run(string(f.format), func(b *testing.B) {
			_, records := f.generate(rand.New(rand.NewPCG(6, 6)), 100)
			text := f.header + strings.Repeat(strings.Join(records, ""), 1000)
			b.ReportAllocs()
			for b.Loop() {
				r, err := capture.NewReader(strings.NewReader(text), "")
				for n := 0; n < 100_000 && err == nil; n++ {
					_, err = r.Next()
				}
				if err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.N)*100_000/b.Elapsed().Seconds(), "frames/s")
		})
	}
}
