package directory

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/download"
)

// none keeps an installed gr-satellites out of a test.
var none = []string{}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func inUse(s *Store) *Directory {
	d, _ := s.Directory()
	return d
}

func manyRows(n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, "SAT-%d;%d;;437.000;;9k6 FSK;;active\n", i, 100+i)
	}
	return text.String()
}

func TestABadListLeavesTheOldDirectory(t *testing.T) {
	testenv.Slow(t)
	for want, bad := range map[string]string{
		"cut short": manyRows(200)[:5000], "probably cut short": manyRows(100), "empty": "", "web page": "<html>", "32 MiB": strings.Repeat("\n", download.MaxSize+1),
	} {
		dir, body, requests := t.TempDir(), "", 0
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			requests++
			_, _ = io.WriteString(w, body)
		}))
		defer server.Close()
		path, stamp := filepath.Join(dir, "list"), clock.Stamp{Boot: "b", Wall: time.Unix(1.7e9, 0)}
		for kind, sources := range map[string]config.Directory{"file": {SatYAML: none, Files: []string{path}}, "url": {SatYAML: none, URLs: []string{server.URL}}} {
			// start is a new process, some time later.
			start := func(after time.Duration, text string) (satellites int, said string) {
				body, stamp.Uptime = text, stamp.Uptime+after
				write(t, path, text)
				s := Load(filepath.Join(dir, kind), sources, config.SatNOGSKey{})
				failures := s.Update(t.Context(), func() clock.Stamp { return stamp })
				return len(inUse(s).Satellites), fmt.Sprint(s.Save(), failures, s.Problems())
			}
			start(0, manyRows(200))
			if n, said := start(24*time.Hour, bad); n != 200 || !strings.Contains(said, want) {
				t.Errorf("%s, %s: %d satellites, and %s", kind, want, n, said)
			}
			if n, said := start(2*time.Hour, manyRows(201)); n != 201 || said != "<nil> [] []" {
				t.Errorf("%s, after %s: %d satellites, and %s", kind, want, n, said)
			}
			start(23*time.Hour, manyRows(201))
		}
		if requests != 3 {
			t.Errorf("%d requests", requests)
		}
	}
}

func TestAStartUsesTheMergedFile(t *testing.T) {
	dir := t.TempDir()
	sources := config.Directory{SatYAML: none, Files: []string{filepath.Join(dir, "list")}}
	write(t, sources.Files[0], rows)
	first := Load(dir, sources, config.SatNOGSKey{})
	if err := first.Save(); err != nil {
		t.Fatal(err)
	}
	stored, _ := os.ReadFile(first.path)
	for text, want := range map[string]string{
		strings.Replace(string(stored), "ALPHA-1", "AS STORED", 1):                                      "AS STORED []",
		strings.NewReplacer("ALPHA-1", "AS STORED", `"Format":2`, `"Format":1`).Replace(string(stored)): "ALPHA-1 []",
		string(stored[:99]): "ALPHA-1 []", `{"Format":3}`: "newer sidsd",
	} {
		write(t, first.path, text)
		s := Load(dir, sources, config.SatNOGSKey{})
		if got := fmt.Sprint(inUse(s).WithID(40001).Name, " ", s.Problems()); !strings.Contains(got, want) || s.Save() != nil {
			t.Errorf("%s, want %s", got, want)
		}
		if now, _ := os.ReadFile(first.path); (string(now) == text) != (want != "ALPHA-1 []") {
			t.Errorf("%s: only a damaged or an old file is to be written again", want)
		}
	}
}

// The file in testdata is format 1 as it was first written.
func TestFormat1StillOpens(t *testing.T) {
	s := Load("testdata", config.Directory{SatYAML: none, Files: []string{"gone.csv"}}, config.SatNOGSKey{})
	got, want := inUse(s).Satellites, mergeTexts(t, samples...).Satellites[1]
	want.Downlinks = []Downlink{ // It has one speed for each frequency, and does not say what is only Morse.
		{Frequency: 435601000, Mode: "GFSK", Baud: 4800, Data: true},
		{Frequency: 437375000, Mode: "GMSK", Baud: 9600, Data: true}, {Frequency: 437100000, Mode: "CW"},
	}
	if len(got) != 1 || fmt.Sprint(got[0]) != fmt.Sprint(want) {
		t.Errorf("%v, want %v", got, want)
	}
}
