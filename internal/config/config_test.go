package config

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/sidsd/sidsd/track"
)

const everything = NeedStation | NeedSources | NeedDestinations | NeedSatellites

const sample = `station:
  callsign: DL0TST
  latitude: 49.73145
  longitude: -3.7
sources:
  - name: tnc
    tcp: 127.0.0.1:8001
destinations:
  - name: operator
    url: http://127.0.0.1:8438/sids
satellites:
  - name: AO-7
    norad: 7530
    downlink: 437385000
    match: {callsign: [DP0UWG], prefix: ["08 66"], source: tnc}
`

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sample) }

func mustParse(t *testing.T, text string) *Config {
	t.Helper()
	c, err := Parse("config.yaml", []byte(text), everything)
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return c
}

func check[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestDefaults(t *testing.T) {
	c := mustParse(t, sample)
	check(t, c.Station, Station{"DL0TST", track.Station{Latitude: 49.73145, Longitude: -3.7}})
	check(t, c.Sources, []Source{{Name: "tnc", TCP: "127.0.0.1:8001", Baud: 9600}})
	check(t, c.Destinations, []Destination{{Name: "operator", URL: "http://127.0.0.1:8438/sids", Method: "post", MaxInFlight: 4, Timeout: 30 * time.Second}})
	check(t, c.Log, Log{"info", "text"})
	s := c.Satellites[0]
	check(t, []any{s.ElementsID, s.Downlinks[0], s.Match.Prefixes, s.ForwardTo}, []any{7530, track.Hertz(437385000), [][]byte{{8, 0x66}}, []string{"operator"}})
	check(t, len(mustParse(t, sample+"    forward_to: []\n").Satellites[0].ForwardTo), 0)
}

func TestSpellingsOfOneConfig(t *testing.T) {
	want := mustParse(t, sample)
	for _, text := range []string{
		"\ufeff" + edit("\n", "\r\n"),
		"\xff\xfe" + strings.Join(strings.Split(sample, ""), "\x00") + "\x00",
		"---\n\t# W\xfcrzburg\n" + sample + "---\n",
		edit("  ", "\u00a0\u00a0"),
		edit("49.73145", "49,73145", "-3.7", "3.7W"),
		edit("49.73145", "N 49.73145°", "-3.7", "\u22123.7"),
		edit("DL0TST", "dl0tst", "station", "Station", "source: tnc", "source: TNC"),
		edit("7530", "07530", `["08 66"]`, "0866", "[DP0UWG]", "dp0uwg"),
		edit("437385000", "437.385 MHz"),
		edit("437385000", "437,385mhz"),
		edit("437385000", "437.385.000"),
		edit("  - name", "    name"),
		edit("norad: 7530", "<<: {norad: 7530, name: other}"),
		sample + "    forward_to: [Operator, operator]\n",
	} {
		check(t, mustParse(t, text), want)
	}
}

func TestOneMistakeGivesOneLine(t *testing.T) {
	const url = "http://127.0.0.1:8438/sids"
	for _, c := range []struct{ text, want string }{
		{edit("437385000", "437.385"), `satellites[0].downlink: 437.385 is too low to be in hertz; write 437385000 or "437.385 MHz"`},
		{edit("DL0TST", "n0call-1"), "placeholder"},
		{edit("DL0TST", strings.Repeat("x", 46)), "45 characters"},
		{edit("DL0TST", "J\xfcrgen"), "save the file as UTF-8"},
		{edit("49.73145", "0", "-3.7", "0.0"), "position 0,0"},
		{edit("49.73145", "NaN"), "not in degrees"},
		{edit("49.73145", "8.9E"), "not swapped"},
		{edit("49.73145", "91"), "out of range"},
		{edit("-3.7", "-3.7W"), "both a minus sign and a letter"},
		{edit("-3.7", "1\n  grid: JN49"), "as well as coordinates"},
		{edit("-3.7", "1\n  altitude: 1,200"), "write 1200 or 1.200"},
		{edit("-3.7", "1\n  Longitude: 2"), "twice, on lines 4 and 5"},
		{edit("-3.7", "1\naltitude: 2"), "indent it under station"},
		{edit("  latitude", "\tlatitude"), "line 3: is indented with a tab"},
		{edit("latitude: ", "latitude:"), "line 3: no space after the colon"},
		{edit("downlink", "downlnk"), `did you mean "downlink"`},
		{edit(":8001", ""), "not a host and a port"},
		{edit("tcp: 127.0.0.1:8001", "serial: COM3\n    baud: 0"), "sources[0].baud"},
		{edit("source: tnc", "source: tcn"), `did you mean "tnc"`},
		{edit("[DP0UWG]", "[]"), "match.callsign: is empty"},
		{edit("08 66", "866"), "whole bytes"},
		{edit(url, "ftp://me:SECRET@host/?key=SECRET"), "not an HTTP URL"},
		{edit(url, "http://me:SECRET%@host/"), "not a valid URL"},
		{edit(url, url+"\n    token: SECRET"), "token_file"},
		{edit("127.0.0.1:8001", "http://me:SECRET@host/?SECRET"), "not a host and a port"},
		{sample + "    forward_to: operater\n", `did you mean "operator"`},
		{sample + "    forward_to:\n", "is blank"},
		{sample + "  - {name: ao-7, norad: 1}\n", "already used by satellites[0]"},
		{sample + "  - {name: b, norad: 07530}\n", "already used by satellites[0]"},
		{sample + "  - {name: b, norad: 1, match: {}}\n", "satellites[1].match: is empty"},
		{sample + "  - UWE-3\n", "satellites[1]: needs keys"},
		{sample + "---\nlog: {}\n", "second YAML document"},
		{"```yaml\n" + sample, "line 1: is a Markdown fence"},
		{"a: &a [*a, *a, *a]", "alias"},
		{sample + strings.Repeat("#", maxSize), "1 MiB"},
	} {
		_, err := Parse("config.yaml", []byte(c.text), everything)
		if got := fmt.Sprint(err); !strings.Contains(got, c.want) || strings.Contains(got, "\n") || strings.Contains(got, "SECRET") {
			t.Errorf("got %s\nwant one line with %s", got, c.want)
		}
	}
}

func TestEveryMistakeAtOnce(t *testing.T) {
	_, err := Parse("c", []byte(edit("DL0TST", "N0CALL", ":8001", "", "http:", "ftp:", "7530", "x", "downlink", "down")), 0)
	check(t, strings.Count(fmt.Sprint("\n", err), "\nc: "), 5)
}

func TestNeeds(t *testing.T) {
	for need, want := range map[Section]string{0: "<nil>", NeedStation: "c: station.", NeedSources: "c: sources:", NeedDestinations: "c: destinations:", NeedSatellites: "c: satellites:"} {
		if _, err := Parse("c", nil, need); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestVariablesOverride(t *testing.T) {
	t.Setenv("SIDSD_STATION_CALLSIGN", "SWL Anna")
	t.Setenv("SIDSD_STATE_DIR", "state")
	t.Setenv("SIDSD_LOG_FORMAT", "JSON")
	c := mustParse(t, sample)
	check(t, []string{c.Station.Callsign, c.StateDir, c.Log.Format}, []string{"SWL Anna", "state", "json"})
	t.Setenv("SIDSD_LOG_FORMAT", "xml")
	_, err := Parse("c", []byte(sample), 0)
	check(t, fmt.Sprint(err), `c: log.format (from SIDSD_LOG_FORMAT): cannot be "xml"; write one of text, json`)
}

func TestExampleLoadsOnceEdited(t *testing.T) {
	_, err := Load("../../config.example.yaml", everything)
	var refusal *Error
	if !errors.As(err, &refusal) || len(refusal.Problems) != 2 {
		t.Fatalf("want the callsign and position refused, got %v", err)
	}
	t.Setenv("SIDSD_CONFIG", "../../config.example.yaml")
	t.Setenv("SIDSD_STATION_CALLSIGN", "DL0TST")
	t.Setenv("SIDSD_STATION_LATITUDE", "49.7")
	c, err := Load("", everything)
	if err != nil {
		t.Fatal(err)
	}
	check(t, len(c.Elements.URLs), 1)
	var satellites []string
	for _, s := range c.Satellites {
		satellites = append(satellites, fmt.Sprint(s.Name, " ", s.NORAD, s.Downlinks[:1]))
	}
	check(t, satellites, []string{"UWE-3 39446 [437385000]", "UWE-4 43880 [435600000]"})
}

func TestNotFound(t *testing.T) {
	absent := filepath.Join(t.TempDir(), "config.yaml")
	_, err := Load(absent, 0)
	check(t, errors.Is(err, ErrNotFound), true)
	_, err = search([]string{absent})
	check(t, errors.Is(err, ErrNotFound), true)
	found, _ := search([]string{absent, "config.go", "load.go"})
	check(t, found, "config.go")
}

func TestToken(t *testing.T) {
	file := filepath.Join(t.TempDir(), "token")
	for content, want := range map[string]string{"\ufeffSECRET\r\n": "SECRET", "SECRET\nmore": "", "\n": ""} {
		check(t, os.WriteFile(file, []byte(content), 0o600), nil)
		t.Setenv("TEST_TOKEN", strings.TrimPrefix(content, "\ufeff"))
		for _, d := range []Destination{{TokenFile: file}, {TokenEnv: "TEST_TOKEN"}} {
			got, err := d.Token()
			if got != want || (err != nil) != (want == "") || strings.Contains(fmt.Sprint(err), "SECRET") {
				t.Errorf("%q gave %q, %v", content, got, err)
			}
		}
	}
}

func TestGrid(t *testing.T) {
	for grid, want := range map[string][2]float64{"JN49": {49.5, 9}, "jn49LR": {49.72917, 8.95833}, "GF15vc": {-34.89583, -56.20833}} {
		got, err := parseGrid(grid)
		if err != nil || math.Hypot(float64(got.Latitude)-want[0], float64(got.Longitude)-want[1]) > 1e-4 {
			t.Errorf("%s gave %v, %v", grid, got, err)
		}
	}
}

func TestNumbersSurviveAnySpelling(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		id, hertz, west := 1+random.IntN(99999), 14e6+random.Int64N(24e9), float64(random.IntN(18e6))/1e5
		point := []string{".", ","}[random.IntN(2)]
		c := mustParse(t, edit(
			"7530", fmt.Sprintf("%05d", id),
			"437385000", fmt.Sprintf("%d%s%06d MHz", hertz/1e6, point, hertz%1e6),
			"-3.7", strings.Replace(fmt.Sprintf("%.5fW", west), ".", point, 1)))
		s := c.Satellites[0]
		check(t, []any{s.NORAD, s.Downlinks[0], c.Station.Position.Longitude}, []any{id, track.Hertz(hertz), track.Degrees(-west)})
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{sample, "a: &a {<<: *a}", "station: [1]\n? [a]\n: b", "satellites: {forward_to: {a: b}, match: []}", "\"\\e[2J\": 1"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := Parse("c", data, everything)
		if err == nil {
			if p := c.Station.Position; c.Station.Callsign == "" || !(math.Abs(float64(p.Latitude)) <= 90) || c.Satellites[0].NORAD < 1 {
				t.Fatalf("accepted %+v", c)
			}
			return
		}
		var report *Error
		if !errors.As(err, &report) || len(report.Problems) == 0 || strings.ContainsFunc(strings.Join(report.Problems, ""), unicode.IsControl) {
			t.Fatalf("bad error %q", err)
		}
	})
}
