package intake_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/sgp4"
)

const list = `ONE;1;;437.100/145.900;437.300;9k6 FSK CW;DL1ONE;re-entered
TWIN-A;2;;437.200;;9k6 FSK;DL2TWO;active
TWIN-B;3;;437.200;;9k6 FSK;DL2TWO;active
DIGI;4;;145.825;;1k2 AFSK;RS0ISS ARISS;active
PLAIN;5;;437.500;;9k6 FSK;CQ SPACE;active
`

var start = time.Date(2026, time.May, 1, 12, 0, 0, 0, time.UTC)

// heights gives each satellite one of three orbits, as seen from 0° 0°, at any time.
type heights map[int]string

var foundOrbits sync.Map

func (h heights) Orbit(s *catalog.Satellite, t time.Time) (track.Orbit, error) {
	want, known := map[string]track.Degrees{"up": 45, "low": -2.5, "down": -45}[h[s.NORAD]]
	key := fmt.Sprint(want, t.UnixMilli())
	if orbit, ok := foundOrbits.Load(key); ok && known {
		return orbit.(track.Orbit), nil
	}
	for anomaly := 0.0; known && anomaly < 360; anomaly++ {
		orbit, _ := sgp4.New(sgp4.Elements{Epoch: t, MeanMotion: 1, MeanAnomaly: anomaly})
		if look, _ := (track.Station{}).Look(orbit, t); max(look.Elevation-want, want-look.Elevation) < 1.5 {
			foundOrbits.Store(key, orbit)
			return orbit, nil
		}
	}
	return nil, errors.New("no elements")
}

func discovering(t *testing.T, dir, list, settings string, sky heights) *intake.Rules {
	t.Helper()
	cfg, err := config.ParseAlone(filepath.Join(dir, "config.yaml"), []byte(`state_dir: state
sources: [{name: tnc, tcp: "a:1"}, {name: uhf, tcp: "a:2", band: 70cm}]
destinations: [{name: operator, url: "http://127.0.0.1:1/"}, {name: psk, pskreporter: "127.0.0.1:1"}]
directory: {files: [list], satyaml: [], exclude: [twin b]}
`+settings))
	if err = errors.Join(err, os.WriteFile(filepath.Join(dir, "list"), []byte(list), 0o600)); err != nil {
		t.Fatal(err)
	}
	neighbours, err := intake.LoadNeighbours(cfg.StateDir)
	if err != nil {
		t.Fatal(err)
	}
	c := catalog.Load(cfg)
	c.Orbits = sky
	return &intake.Rules{Catalog: c, Neighbours: neighbours}
}

func heard(source, route string, after time.Duration) intake.Observation {
	return intake.Observation{Data: packet.New(route, "x"), Source: source, Time: start.Add(after), TimedBy: intake.ByStation}
}

func expect(t *testing.T, name string, d intake.Decision, want string) {
	t.Helper()
	r := d.Record
	got := fmt.Sprintf("%s: %s", r.Held, r.Detail)
	if d.Satellite != nil {
		got = fmt.Sprintf("sent as %d to %v%v on %d", r.NORAD, d.Satellite.ForwardTo, d.Satellite.ReportTo, d.Downlink)
	}
	begin, rest, _ := strings.Cut(want, "…")
	if !strings.HasPrefix(got, begin) || !strings.Contains(got, rest) {
		t.Errorf("%s: got %q, want %q", name, got, want)
	}
}

func TestDiscovery(t *testing.T) {
	const on, named = "discover: true\n", "satellites: {name: one}\n"
	type change = func(*intake.Observation)
	for name, c := range map[string]struct {
		settings, route string
		sky             heights
		change          change
		want            string
	}{
		"up, whatever its status": {on, "dl1one-3>CQ", heights{1: "up"}, nil, "sent as 1 to [operator][] on 0"},
		"a band settles fDown":    {on, "DL1ONE>CQ", heights{1: "up"}, func(o *intake.Observation) { o.Source = "uhf" }, "sent as 1 …437100000"},
		"without discover":        {"", "DL1ONE>CQ", heights{1: "up"}, nil, "unidentified: no satellite"},
		"just below the horizon":  {on, "DL1ONE>CQ", heights{1: "low"}, nil, "unidentified: …not above"},
		"down":                    {on, "DL1ONE>CQ", heights{1: "down"}, nil, "unidentified: …nearby"},
		"no elements":             {on, "DL1ONE>CQ", nil, nil, "unidentified: …no usable elements"},
		"generic":                 {on, "SPACE>CQ", heights{5: "up"}, nil, "unidentified: no satellite"},
		"only addressed":          {on, "DL0AAA>DL1ONE", heights{1: "up"}, nil, "unidentified: no satellite"},
		"one twin up":             {on, "DL2TWO>CQ", heights{2: "up", 3: "down"}, nil, "sent as 2"},
		"both twins up":           {on, "DL2TWO>CQ", heights{2: "up", 3: "up"}, nil, "ambiguous"},
		"the excluded twin up":    {on, "DL2TWO>CQ", heights{2: "down", 3: "up"}, nil, "unidentified: …excluded"},
		"repeated by it":          {on, "DL1ONE>CQ,RS0ISS*,ARISS*", heights{1: "up", 4: "up"}, nil, "sent as 4"},
		"an alias alone":          {on, "DL0AAA>CQ,ARISS*", heights{4: "up"}, nil, "unidentified: no satellite"},
		"a ground repeater":       {on, "DL1ONE>CQ,DB0XYZ*", heights{1: "up"}, nil, "unidentified: …DB0XYZ repeated"},
		"it, then the ground":     {on, "DL0AAA>CQ,RS0ISS*,DB0XYZ*", heights{4: "up"}, nil, "unidentified"},
		"another band":            {on, "RS0ISS>CQ", heights{4: "up"}, func(o *intake.Observation) { o.Source = "uhf" }, "unidentified: …band"},
		"the rig elsewhere":       {on, "DL1ONE>CQ", heights{1: "up"}, func(o *intake.Observation) { o.Rig = 144.8e6 }, "unidentified: …rig"},
		"the rig on it":           {on, "DL1ONE>CQ", heights{1: "up"}, func(o *intake.Observation) { o.Rig = 145.902e6 }, "sent as 1 …145900000"},
		"a pause":                 {on, "DL1ONE>CQ", heights{1: "up"}, func(o *intake.Observation) { o.Pause = time.Minute }, "implausible"},
		"an approximate time":     {on, "DL1ONE>CQ", heights{1: "up"}, func(o *intake.Observation) { o.Approximate = true }, "sent as 1"},
		"a row's id agrees":       {on, "DL1ONE>CQ", heights{1: "up"}, func(o *intake.Observation) { o.Claimed = 1 }, "sent as 1"},
		"a row's id differs":      {on, "DL1ONE>CQ", heights{1: "up", 5: "up"}, func(o *intake.Observation) { o.Claimed = 5 }, "implausible"},
		"a row's id alone":        {on, "SPACE>CQ", heights{5: "up"}, func(o *intake.Observation) { o.Claimed = 5 }, "unidentified"},
		"a person's choice":       {on, "SPACE>CQ", nil, func(o *intake.Observation) { o.Chosen = 5 }, "sent as 5"},
		"a written match wins":    {on + "satellites: {name: X, norad: 9, match: {callsign: DL1ONE}}", "DL1ONE>CQ", heights{1: "up"}, nil, "sent as 9"},
		"and narrows":             {on + "satellites: {norad: 1, match: {callsign: DL1ONE-7}}", "DL1ONE>CQ", heights{1: "up"}, nil, "unidentified: …does not fit"},
		"it beats the sky alone":  {on + "satellites: {name: PLAIN}", "DL1ONE>CQ", heights{1: "up", 5: "up"}, nil, "sent as 1"},
		"also when it fails":      {on + "satellites: {name: PLAIN}", "DL2TWO>CQ", heights{3: "up", 5: "up"}, nil, "unidentified: …excluded"},
		"named, with no elements": {named, "DL1ONE>CQ", nil, nil, "sent as 1"},
		"named, and down":         {named, "DL1ONE>CQ", heights{1: "down"}, nil, "implausible: …give one a match"},
		"named, to store only":    {on + "satellites: {norad: 1, forward_to: []}", "DL1ONE>CQ", heights{1: "up"}, nil, "sent as 1 to [][]"},
		"named, but its twin up":  {"satellites: {name: TWIN-A}", "DL2TWO>CQ", heights{3: "up"}, nil, "unidentified"},
	} {
		o := heard("tnc", c.route, 0)
		if c.change != nil {
			c.change(&o)
		}
		expect(t, name, discovering(t, t.TempDir(), list, c.settings, c.sky).Decide(o), c.want)
	}
}

func TestANeighbourIsRememberedForAWhile(t *testing.T) {
	const day, sent, nearby = 24 * time.Hour, "sent as 1", "unidentified: …was also heard"
	dir, sky := t.TempDir(), heights{1: "down", 2: "down"}
	first := discovering(t, dir, list, "discover: true", sky)
	first.Decide(heard("tnc", "DL1ONE-9>APRS,DB0XYZ*", 0))
	unsure := heard("tnc", "DL2TWO>CQ", 0)
	unsure.TimedBy = intake.ByZoneless
	first.Decide(unsure)
	if err := first.Neighbours.Sync(); err != nil {
		t.Fatal(err)
	}
	sky[1], sky[2] = "up", "up"
	expect(t, "a time with no zone, in the same command", first.Decide(heard("tnc", "DL2TWO>CQ", day)), nearby)

	rules, file := discovering(t, dir, list, "discover: true", sky), heard("pass.kss", "DL1ONE>CQ", day)
	file.Replayed = true
	expect(t, "a time with no zone, later", rules.Decide(heard("tnc", "DL2TWO>CQ", day)), "sent as 2")
	expect(t, "before", rules.Decide(heard("tnc", "DL1ONE>CQ", -time.Minute)), sent)
	expect(t, "another source", rules.Decide(heard("uhf", "DL1ONE>CQ", day)), sent)
	expect(t, "a file", rules.Decide(file), nearby)
	expect(t, "expired", rules.Decide(heard("tnc", "DL1ONE>CQ", 8*day)), sent)
	moved := heard("tnc", "DL1ONE>CQ", day)
	moved.Position.Longitude += 20
	expect(t, "somewhere else", rules.Decide(moved), sent)
	held := rules.Decide(heard("TNC", "DL1ONE>CQ", 7*day))
	expect(t, "after a restart", held, nearby)
	expect(t, "by its own evidence", discovering(t, t.TempDir(), list, "discover: true", sky).Decide(intake.Stored(&held.Record)), nearby)
}

func TestNeighboursOfEachFormat(t *testing.T) {
	for text, want := range map[string]string{
		`{"Format":1,"Heard":[{"Source":"tnc","Callsign":"DL1ONE","Place":"0 0","Times":[1777636800000]}]}`: "<nil> unidentified",
		`{"Format":3}`: "newer sidsd", `{"Form`: "damaged",
	} {
		dir, sky := t.TempDir(), heights{1: "up", 2: "down"}
		rules, path := discovering(t, dir, list, "discover: true", sky), filepath.Join(dir, "neighbours.json")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		var err error
		rules.Neighbours, err = intake.LoadNeighbours(dir)
		if got := fmt.Sprint(err, " ", rules.Decide(heard("tnc", "DL1ONE>CQ", time.Hour)).Record.Held); !strings.Contains(got, want) {
			t.Errorf("%s, want %s", got, want)
		}
		rules.Decide(heard("tnc", "DL2TWO>CQ", 0))
		_ = rules.Neighbours.Sync()
		if now, _ := os.ReadFile(path); (string(now) == text) != (want == "newer sidsd") {
			t.Errorf("%s became %s", text, now)
		}
	}
}

func TestWaitingFramesFollowTheDirectorysNewID(t *testing.T) {
	dir, sky := t.TempDir(), heights{99001: "up", 99002: "up", 60001: "up", 60002: "up"}
	const rows = "NEW;%d;;437.1;;FSK;DL1NEW;active\nMOVED;%d;;437.2;;FSK;%s;active\nTWIN-B;3;;;;;;\n"
	before := discovering(t, dir, fmt.Sprintf(rows, 99001, 99002, "DL2OLD"), "discover: true", sky)
	q, err := queue.Open(dir, queue.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer q.Close()
	err = q.Store([]queue.Record{before.Decide(heard("tnc", "DL1NEW>CQ", 0)).Record, before.Decide(heard("tnc", "DL2OLD>CQ", time.Second)).Record})
	_, failure := discovering(t, dir, fmt.Sprintf(rows, 60001, 60002, "DL2NEW"), "discover: true", sky).Renumber(q)
	records, _ := q.Recent(2)
	if errors.Join(err, failure) != nil || records[1].NORAD != 60001 || records[0].Held != queue.HoldImplausible {
		t.Errorf("%v, %v: %+v", err, failure, records)
	}
}
