package kaitai

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"reflect"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// satnogsFolder skips without SatNOGS's files, in CI too: they are under the
// AGPL, and no part of the project.
func satnogsFolder(t testing.TB) string {
	t.Helper()
	testenv.Slow(t)
	folder := os.Getenv("SIDSD_SATNOGS_KSY")
	if folder == "" {
		t.Skip("set SIDSD_SATNOGS_KSY to a folder of SatNOGS's .ksy files; see docs/verification.md")
	}
	return folder
}

// A sample is a real frame, with what the reference compiler's Python made of it.
type sample struct {
	Decoder, Hex, Error string
	Fields              map[string]any

	frame      []byte
	definition *Definition
}

func samples(t testing.TB) []sample {
	folder := satnogsFolder(t)
	var all []sample
	loaded := map[string]*Definition{}
	for text := range bytes.Lines(readFile(t, testenv.Shared(t, "data/frames/frames.jsonl"))) {
		var s sample
		in := json.NewDecoder(bytes.NewReader(text))
		in.UseNumber()
		err := in.Decode(&s)
		if err == nil {
			s.frame, err = hex.DecodeString(s.Hex)
		}
		if err == nil && s.Decoder != "" && loaded[s.Decoder] == nil {
			loaded[s.Decoder], err = Load(folder, s.Decoder)
		}
		if err != nil {
			t.Fatal(err)
		}
		if s.definition = loaded[s.Decoder]; s.definition != nil {
			all = append(all, s)
		}
	}
	if len(all) == 0 {
		t.Fatal("no frame names a decoder")
	}
	return all
}

func TestSatNOGSDefinitionsLoad(t *testing.T) {
	folder := satnogsFolder(t)
	files, _ := fs.Glob(os.DirFS(folder), "*.ksy")
	for _, file := range files {
		d, err := Load(folder, file)
		if err != nil {
			t.Error(err)
			continue
		}
		if id, err := ID(folder, file); id != d.ID() || err != nil || len(d.Fields()) == 0 {
			t.Errorf("%s: ID gives %q, %v, and Load %q with %d fields", file, id, err, d.ID(), len(d.Fields()))
		}
	}
	if len(files) < 127 {
		t.Errorf("%s has %d definitions, not all 127", folder, len(files))
	}
}

func TestSatNOGSFrames(t *testing.T) {
	values := 0
	for _, s := range samples(t) {
		fields, err := s.definition.Decode(s.frame)
		if (err != nil) != (s.Error != "") {
			t.Errorf("%s: got the error %v, want %q", s.Decoder, err, s.Error)
		}
		got := map[string]any{}
		for _, f := range fields {
			got[f.Name] = f.Value
		}
		for name, want := range s.Fields {
			if values++; !sameAsJSON(got[name], want) {
				t.Errorf("%s: %s is %#v, want %v", s.Decoder, name, got[name], want)
			}
		}
		checkSelection(t, s.definition, s.frame)
	}
	t.Logf("%d values", values)
}

func sameAsJSON(got, want any) bool {
	number, ok := want.(json.Number)
	if !ok {
		return got == want
	}
	if f, ok := got.(float64); ok {
		exact, _ := number.Float64()
		return f == exact
	}
	_, text := got.(string)
	return !text && fmt.Sprint(got) == number.String()
}

// checkSelection fails unless selecting the fields that a frame has gives the same values.
func checkSelection(t testing.TB, d *Definition, frame []byte) {
	t.Helper()
	fields, _ := d.Decode(frame)
	var names []string
	var want []any
	for _, f := range fields {
		names, want = append(names, f.Name), append(want, f.Value)
	}
	selection, err := d.Select(names...)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := selection.Decode(frame); len(want) > 0 && !reflect.DeepEqual(got, want) {
		t.Errorf("%s: the selection gives %v, %v; want %v", d.ID(), got, err, want)
	}
}

// BenchmarkDecode reports the mean over the real frames.
func BenchmarkDecode(b *testing.B) {
	all := samples(b)
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		s := &all[i%len(all)]
		_, _ = s.definition.Decode(s.frame)
	}
}

// BenchmarkSelection is BenchmarkDecode for each frame's last three fields. As
// in a chart, it stays with one definition for a while.
func BenchmarkSelection(b *testing.B) {
	all := samples(b)
	selections := make([]*Selection, len(all))
	for i, s := range all {
		fields, _ := s.definition.Decode(s.frame)
		var names []string
		for _, f := range fields[max(0, len(fields)-3):] {
			names = append(names, f.Name)
		}
		var err error
		if selections[i], err = s.definition.Select(names...); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		which := i / 100 % len(all)
		_, _ = selections[which].Decode(all[which].frame)
	}
}

func BenchmarkLoadLargest(b *testing.B) {
	folder := satnogsFolder(b)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Load(folder, "salsat.ksy"); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkIDOfLargest(b *testing.B) {
	folder := satnogsFolder(b)
	for b.Loop() {
		if _, err := ID(folder, "salsat.ksy"); err != nil {
			b.Fatal(err)
		}
	}
}
