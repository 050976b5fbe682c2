package decode

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/foresail"
)

func TestTextFromTheAirStaysText(t *testing.T) {
	const hostile = "=1+1\x1b[2J\u009b\u202e"
	entry := &Entry{Source: hostile, Err: errors.New(hostile), Reports: []telemetry.Report{{Satellite: hostile, Kind: "beacon", Fields: []telemetry.Field{
		{Key: "source", Value: hostile}, {Key: "cold", Value: -1.5}, {Key: "void", Value: math.NaN()},
	}}}}
	var text, json, csv bytes.Buffer
	for _, w := range []Writer{NewText(&text), NewJSON(&json), NewCSV(&csv, []string{"source", "cold", "void"})} {
		if err := errors.Join(w.Write(entry), w.Finish([]File{{Name: hostile}})); err != nil {
			t.Fatal(err)
		}
	}
	for out, want := range map[*bytes.Buffer]string{&text: "=1+1?[2J??", &json: `\u001b[2J\u009b\u202e","cold":-1.5,"void":null}`, &csv: ",'=1+1?[2J??,-1.5,,"} {
		if got := out.String(); strings.ContainsAny(got, "\x1b\u009b\u202e") || strings.Contains(got, ",=") || !strings.Contains(got, want) {
			t.Errorf("got %q, want %q in it", got, want)
		}
	}
}

func TestSavingReplacesNothingAndStaysInItsFolder(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "files")
	for _, content := range []string{"first", "second", "second", "first"} {
		path, err := save(folder, foresail.File{Name: "log.txt", Data: []byte(content)})
		if got, _ := os.ReadFile(path); err != nil || string(got) != content {
			t.Errorf("%s holds %q (%v), want %q", path, got, err, content)
		}
	}
	if all, _ := os.ReadDir(folder); len(all) != 2 {
		t.Errorf("the folder holds %v, want two files", all)
	}
	if path, err := save(folder, foresail.File{Name: "../out"}); err == nil {
		t.Errorf("saved %s", path)
	}
}

func FuzzHex(f *testing.F) {
	f.Add("0xC0 00:68,69 c0")
	f.Add("574f443a20323632373238323932423244")
	f.Fuzz(func(t *testing.T, text string) {
		data, err := ParseHex(text)
		if err != nil {
			return
		}
		if again, _ := ParseHex(fmt.Sprintf("% #x", data)); !bytes.Equal(again, data) {
			t.Errorf("%X came back as %X", data, again)
		}
		if _, err := (&Job{Hex: [][]byte{data}}).Read(t.Context(), NewText(new(bytes.Buffer)).Write); err != nil {
			t.Error(err)
		}
	})
}
