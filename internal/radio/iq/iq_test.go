package iq

import (
	"archive/tar"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

var start = time.Date(2026, time.May, 1, 10, 21, 33, 0, time.UTC)

const sharpName, plusName = "SDRSharp_20260501_102133Z_436500000Hz_IQ.wav", "baseband_436500000Hz_12-21-33_01-05-2026.wav"

const metadata = `{"global": {"core:datatype": "ci16_le", "core:sample_rate": 50000},
"captures": [{"core:sample_start": 0, "core:frequency": 436.5e6, "core:datetime": "2026-05-01T10:21:33Z"}]}`

// second is one of samples, at 50 kS/s and 16 bits.
var second = bytes.Repeat([]byte{1, 2, 3, 4}, 50_000)

func chunk(name string, fields ...any) []byte {
	var content []byte
	for _, field := range fields {
		content, _ = binary.Append(content, le, field)
	}
	return append(le.AppendUint32([]byte(name), uint32(len(content))), content...)
}

func wav(channels, bits uint16, more []byte) []byte {
	format := chunk("fmt ", uint16(1), channels, uint32(50_000), uint32(0), uint16(0), bits)
	return chunk("RIFF", []byte("WAVE"), format, more, chunk("data", second))
}

func archive() []byte {
	var file bytes.Buffer
	w := tar.NewWriter(&file)
	for i, content := range [][]byte{[]byte(metadata), second} {
		_ = w.WriteHeader(&tar.Header{Name: "a/a" + []string{metaSuffix, dataSuffix}[i], Size: int64(len(content))})
		_, _ = w.Write(content)
	}
	return file.Bytes()
}

// open saves a file, with the samples beside it if it is SigMF's metadata.
func open(t *testing.T, name string, content []byte, given Given) (*Recording, error) {
	path := filepath.Join(t.TempDir(), name)
	if stem, isMeta := strings.CutSuffix(path, metaSuffix); isMeta {
		_ = os.WriteFile(stem+dataSuffix, second, 0o600)
	}
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	r, err := Open(path, given)
	if err == nil {
		t.Cleanup(r.Close)
	}
	return r, err
}

func edited(from, to string) []byte { return []byte(strings.Replace(metadata, from, to, 1)) }

func TestEachFormGivesItsTimeFrequencyAndSamples(t *testing.T) {
	berlin := time.FixedZone("", 7200)
	auxi := chunk("auxi", []uint16{2026, 5, 5, 1, 12, 21, 33, 0}, [8]uint16{}, uint32(436_500_000))
	for name, c := range map[string]struct {
		content []byte
		given   Given
	}{
		"a.sigmf-meta":    {[]byte(metadata), Given{}},
		"bom.sigmf-meta":  {[]byte("\uFEFF" + metadata), Given{}},
		"zone.sigmf-meta": {edited("10:21:33Z", "12:21:33+02:00"), Given{}},
		"a.sigmf":         {archive(), Given{}},
		sharpName:         {wav(2, 16, nil), Given{Zone: berlin}},
		plusName:          {wav(2, 16, nil), Given{Zone: berlin}},
		"auxi.wav":        {wav(2, 16, auxi), Given{Zone: berlin}},
		"bare.wav":        {wav(2, 16, nil), Given{Start: start, Frequency: 436_500_000}},
	} {
		r, err := open(t, name, c.content, c.given)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		s := r.Segments[0]
		if samples, _ := io.ReadAll(r.Samples(s)); !s.Start.Equal(start) || s.Frequency != 436_500_000 ||
			r.Length() != time.Second || r.Truncated || !bytes.Equal(samples, second) {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestWhatARecordingLacksIsNamedWithItsFix(t *testing.T) {
	for _, c := range []struct {
		name    string
		content []byte
		want    string
	}{
		{"a.wav", wav(2, 16, nil), "--start"},
		{"a_20260501_102133Z.wav", wav(2, 16, nil), "--frequency"},
		{plusName, wav(2, 16, nil), "--zone"},
		{sharpName, wav(1, 16, nil), "it has audio"},
		{sharpName, wav(2, 24, nil), "24 bits"},
		{sharpName, []byte("<html>"), "not a WAV file"},
		{"a.sigmf-meta", edited("core:sample_rate", "rate"), "--rate"},
		{"a.sigmf-meta", edited("core:datetime", "time"), "--start"},
		{"a.sigmf-meta", edited("33Z", "33"), "not a time with a zone"},
		{"a.sigmf-meta", edited("436.5e6", "436.5"), "not in hertz"},
		{"a.sigmf-meta", edited("ci16_le", "ri16_le"), "convert it"},
		{"a.sigmf-meta", edited("[{", "["+strings.Repeat("{},", mostCaptures)+"{"), "over 10000 captures"},
		{"a.sigmf-data", second, "needs both"},
		{"a.sigmf", archive()[:1000], "copied whole"},
	} {
		if _, err := open(t, c.name, c.content, Given{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.name, err, c.want)
		}
	}
}

func TestAFileThatIsCutShortGivesWhatItHas(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, whole := range map[string][]byte{sharpName: wav(2, 16, nil), "a.sigmf": archive()} {
		for range 20 {
			lost := 1 + random.IntN(len(second)-4)
			r, err := open(t, name, whole[:len(whole)-lost], Given{})
			if err != nil {
				t.Fatalf("%s without %d bytes: %v", name, lost, err)
			}
			if samples, _ := io.ReadAll(r.Samples(r.Segments[0])); !r.Truncated || !bytes.Equal(samples, second[:(len(second)-lost)/4*4]) {
				t.Errorf("%s without %d bytes has %d", name, lost, len(samples))
			}
		}
	}
}

func TestRecordingsKeepTheirGapsAndTheOldestMakeWay(t *testing.T) {
	folder := t.TempDir()
	newWriter := func(n int) *Writer {
		return &Writer{
			Path: filepath.Join(folder, fmt.Sprint(n)), Limit: 5 * int64(len(second)),
			Metadata: Metadata{Rate: 50_000, Frequency: 436_500_000, Calibrated: true},
		}
	}
	for n := range 4 {
		w := newWriter(n)
		for _, err := range []error{w.Write(second, start), w.Write(second, start.Add(time.Minute)), w.Close(true)} {
			if err != nil {
				t.Fatal(err)
			}
		}
	}
	if files, _ := filepath.Glob(folder + "/*"); len(files) != 4 || filepath.Base(files[0]) != "2"+dataSuffix {
		t.Fatalf("the folder has %v", files)
	}
	r, err := Open(filepath.Join(folder, "3"+dataSuffix), Given{})
	if err != nil {
		t.Fatal(err)
	}
	if r.Close(); !r.Calibrated || len(r.Segments) != 2 || r.Segments[1].Start.Sub(start) != time.Minute {
		t.Errorf("got %+v", r)
	}
	w := newWriter(4)
	defer w.Close(false)
	if err := w.Write(bytes.Repeat(second, 5), start); err == nil || !strings.Contains(err.Error(), "record_limit") {
		t.Errorf("more than the limit: %v", err)
	}
}

func FuzzOpen(f *testing.F) {
	names := []string{"a.sigmf-meta", "a.sigmf", sharpName}
	for i, content := range [][]byte{[]byte(metadata), archive()[:2000], wav(2, 16, nil)[:200]} {
		f.Add(uint8(i), content)
	}
	f.Fuzz(func(t *testing.T, form uint8, content []byte) {
		r, err := open(t, names[form%3], content, Given{})
		for i := 0; err == nil && i < len(r.Segments); i++ {
			s := r.Segments[i]
			n, _ := io.Copy(io.Discard, r.Samples(s))
			if s.Start.IsZero() || s.Frequency <= 0 || n == 0 || n != (s.end-s.first)*int64(r.Format.Size()) {
				t.Errorf("%+v has %d bytes", s, n)
			}
		}
	})
}
