package kaitai

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
)

// fuzzSeeds returns definitions of our own and, when fuzzing, Kaitai's.
func fuzzSeeds(f *testing.F) []string {
	seeds := []string{header + packets, string(readFile(f, "testdata/mysat.ksy"))}
	if !fuzzing() {
		return seeds
	}
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(f, "data/kaitai/formats"), "*.ksy"))
	for _, file := range files {
		seeds = append(seeds, string(readFile(f, file)))
	}
	return seeds
}

func checkDecode(t *testing.T, d *Definition, frame []byte) {
	original := bytes.Clone(frame)
	var fields []Field
	var err error
	if size := allocated(func() { fields, err = d.Decode(frame) }); size > maxAllocated {
		t.Errorf("decoding allocates %d bytes", size)
	}
	if _, placed := errors.AsType[*ksy.Error](err); err != nil && (fields != nil || !placed) {
		t.Errorf("got %d fields, and the error %v", len(fields), err)
	}
	if len(fields) > 0 {
		if selection, err := d.Select(fields[len(fields)-1].Name); err == nil {
			if values, err := selection.Decode(frame); err == nil && len(values) != 1 {
				t.Errorf("one name gives %d values", len(values))
			}
		}
	}
	if !bytes.Equal(frame, original) {
		t.Error("the frame was changed")
	}
}

func FuzzDefinition(f *testing.F) {
	for _, text := range fuzzSeeds(f) {
		f.Add(text, []byte("\x01\x00\x02\x03PACK-1\x00\xFF\xFE 42|abc\x00\x01\x02\x03\x04\x05\x06\x07\x08"))
	}
	f.Fuzz(func(t *testing.T, text string, frame []byte) {
		d, err := loadText(text)
		if err == nil {
			d.Warnings()
			checkDecode(t, d, frame)
		} else if _, placed := errors.AsType[*ksy.Error](err); !placed {
			t.Errorf("no place in %v", err)
		}
	})
}

// FuzzFrame includes SatNOGS's definitions and the real frames, where they are at hand.
func FuzzFrame(f *testing.F) {
	var definitions []*Definition
	add := func(d *Definition, frame []byte) {
		f.Add(uint16(len(definitions)), frame)
		definitions = append(definitions, d)
	}
	for _, text := range fuzzSeeds(f) {
		if d, err := loadText(text); err == nil {
			add(d, []byte("\x01\x00\x08\x05\x06"))
		}
	}
	if fuzzing() && os.Getenv("SIDSD_SATNOGS_KSY") != "" {
		for _, s := range samples(f) {
			add(s.definition, s.frame)
		}
	}
	f.Fuzz(func(t *testing.T, which uint16, frame []byte) {
		checkDecode(t, definitions[int(which)%len(definitions)], frame)
	})
}

func fuzzing() bool { return flag.Lookup("test.fuzz").Value.String() != "" }
