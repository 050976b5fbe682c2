package setup

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/sky/directory"
)

const sample = `name: New-1
norad: 099001
telemetry_servers:
  - FUNcube
  - SIDS https://example.org/sids?a=1#b
transmitters:
  fast: {frequency: 10489.75e+6}
  slow: {frequency: 145.900e+6}
  slower: {frequency: 145900000}
`

// survives checks that a satellite comes out of the config as it went in.
func survives(t *testing.T, s Satellite) {
	t.Helper()
	p := flagged()
	p.SatNOGS, p.Satellites = true, []Satellite{s}
	data, cfg, err := p.Render("config.yaml")
	if err != nil {
		t.Fatalf("%v in:\n%s", err, data)
	}
	if got := cfg.Satellites; len(got) != 1 || got[0].Name != s.Name || got[0].NORAD != s.NORAD || (len(got[0].Downlinks) == 0) != (len(s.Downlinks) == 0) {
		t.Fatalf("%+v became %+v", s, got)
	}
	for i, server := range p.servers() {
		if cfg.Destinations[i].URL != server.url {
			t.Fatalf("%q became %q", server.url, cfg.Destinations[i].URL)
		}
	}
	if strings.ContainsFunc(string(data), func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) {
		t.Fatalf("a control character in %q", data)
	}
}

func TestEveryInstalledSatYAML(t *testing.T) {
	testenv.Program(t, "gr_satellites")
	known := library{folders: directory.SatYAMLFolders(os.DirFS("/"))}
	if len(known.folders) == 0 {
		t.Skip("gr-satellites is installed in an unusual place")
	}
	files, _ := filepath.Glob(filepath.Join(known.folders[0], "*.yml"))
	if len(files) < 100 {
		t.Fatalf("only %d files", len(files))
	}
	for _, file := range files {
		s, err := readSatYAML(file)
		if err != nil {
			t.Error(err)
			continue
		}
		survives(t, s)
		for _, name := range []string{s.Name, strconv.Itoa(s.NORAD)} {
			if found, err := known.find(name); err != nil || !found.called(strconv.Itoa(s.NORAD)) {
				t.Errorf("%s: %q finds %d, %v", file, name, found.NORAD, err)
			}
		}
	}
	t.Logf("%d files", len(files))
}

func TestTextStaysText(t *testing.T) {
	testenv.Slow(t)
	random := rand.New(rand.NewPCG(5, 5))
	pieces := []string{"a", "7", " ", ": ", " #", "\n", "\"", "'", "\\", "%s", "[", "}", ",", "*", "&", "-", "null", "~", "\x1b[2J", "\u2028", "é", "🛰", "!!"}
	text := func() (s string) {
		for range 1 + random.IntN(4) {
			s += pieces[random.IntN(len(pieces))]
		}
		return s
	}
	accepted := 0
	for range 1000 {
		file := "name: " + strconv.Quote(text()) + "\nnorad: 07530\ntelemetry_servers: " + strconv.Quote("SIDS http://example.org/?"+text()) +
			"\ntransmitters:\n  x: {frequency: 145e6}\n  " + strconv.Quote(text()) + ": {frequency: 435e6}"
		if s, err := parseSatYAML([]byte(file)); err == nil {
			if accepted++; s.NORAD != 7530 {
				t.Fatalf("07530 read as %d", s.NORAD)
			}
			survives(t, s)
		}
	}
	if accepted < 200 {
		t.Errorf("only %d files were accepted", accepted)
	}
}

func FuzzSatYAML(f *testing.F) {
	f.Add([]byte(sample))
	f.Add([]byte("name: &a x\nnorad: 1\nalternative_names: [*a]\ntransmitters: &t {a: *t}"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, err := parseSatYAML(data); err == nil {
			survives(t, s)
		}
	})
}

func TestBadSatYAMLNamesTheCause(t *testing.T) {
	for file, cause := range map[string]string{
		"```yaml\n" + sample:                        "line 1 is a Markdown fence",
		strings.ReplaceAll(sample, "  ", "\t"):      "line 4 is indented with a tab",
		strings.ReplaceAll(sample, "00e+6", ""):     "too low to be in hertz",
		strings.ReplaceAll(sample, "norad", "nord"): `needs "name:" and "norad:"`,
	} {
		if _, err := parseSatYAML([]byte(file)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %s", err, cause)
		}
	}
}
