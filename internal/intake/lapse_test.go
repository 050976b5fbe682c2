package intake_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
)

// A station has two lists, of which the second may be missing, and a file of elements, which may be too.
type station struct {
	settings, exclude, rows string
	noList, noElements      bool
	sky                     heights
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (s station) rules(t *testing.T) *intake.Rules {
	t.Helper()
	dir, files, elements := t.TempDir(), map[string]string{"first": "ONE;1;;437.1;;9k6 FSK;;active\n"}, ""
	if !s.noList {
		files["second"] = "TWO;2;;437.2;;9k6 FSK;DL2TWO;active\n" + s.rows
	}
	if s.noElements {
		elements = "absent"
	}
	for name, text := range files {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	cfg, err := config.ParseAlone(filepath.Join(dir, "config.yaml"), fmt.Appendf(nil, `state_dir: state
sources: [{name: tnc, tcp: "a:1", rigctld: "a:2", band: 70cm}]
destinations: [{name: operator, url: "http://127.0.0.1:1/"}]
directory: {files: [first, second], satyaml: [], exclude: [%s]}
elements: {urls: [], files: [%s]}
%s`, s.exclude, elements, s.settings))
	must(t, err)
	c := catalog.Load(cfg)
	c.Orbits = s.sky
	return &intake.Rules{Catalog: c}
}

func TestLapsedEvidence(t *testing.T) {
	type seen = intake.Observation
	const one, on, sent = "satellites: {name: ONE}", "discover: true\n", "sent as 1"
	const written = "{name: ONE, norad: 1, match: {source: tnc}}"
	const f, rival = 437_100_000, "ambiguous: …ONE or OTHER"
	up, two := heights{1: "up", 2: "up"}, packet.New("DL2TWO>CQ", "x")
	plain, discovering := station{settings: one, sky: up}, station{settings: on, sky: up}
	beside := func(row string) station {
		return station{settings: one, rows: "OTHER;3;;" + row + "\n", sky: heights{1: "up", 3: "up"}}
	}
	unplaced := func(settings, status string, noElements bool) station {
		return station{settings: settings, rows: "OTHER;3;;437.1;;FSK;;" + status + "\n", sky: up, noElements: noElements}
	}
	entries := func(list string) station { return station{settings: "satellites: [" + list + "]", sky: up} }
	followed, ax25 := seen{Followed: 1, FollowedOn: f}, entries("{name: ONE, mode: FSK AX.25 9600}")
	lapsed := func(l intake.Lapse) seen { return seen{Followed: 1, FollowedOn: f, Unconfirmed: l} }
	measured := func(hertz track.Hertz) seen { return seen{Followed: 1, FollowedOn: f, Measured: hertz} }
	for name, c := range map[string]struct {
		station station
		seen    seen
		want    string
	}{
		"confirmed":            {plain, followed, sent},
		"rig away":             {plain, lapsed(intake.RigAway), "implausible: …rigctld"},
		"command failed":       {plain, lapsed(intake.CommandFailed), "implausible: …command"},
		"an earlier pass":      {plain, lapsed(intake.EarlierPass), "unidentified: …another pass"},
		"after a pass":         {plain, seen{Unconfirmed: intake.EarlierPass}, "unidentified: no satellite was being"},
		"lapsed, by source":    {entries(written), lapsed(intake.RigAway), "implausible"},
		"lapsed, by callsign":  {discovering, seen{Data: two, Followed: 1, Unconfirmed: intake.RigAway}, "sent as 2"},
		"a rig that only sets": {plain, seen{Followed: 1, FollowedOn: f, RigLost: true}, sent},
		"sky, rig lost":        {plain, seen{RigLost: true}, "implausible: …could not be read"},
		"lost while away":      {discovering, seen{Data: two, RigLost: true, LastRig: 144.8e6}, "unidentified: …last seen"},
		"lost while there":     {discovering, seen{Data: two, RigLost: true, LastRig: 437.2e6}, "sent as 2"},
		"band, rig lost": {entries(written + ", {name: V, norad: 9, downlink: 145.9 MHz, match: {source: tnc}}"),
			seen{RigLost: true}, "ambiguous"},

		"no list, by sky":      {station{settings: one, sky: up, noList: true}, seen{}, "directory: …not been read"},
		"no list, by schedule": {station{settings: one, sky: up, noList: true}, followed, "directory"},
		"no list, all written": {station{settings: "satellites: " + written, noList: true}, seen{}, sent},
		"an entry fits two": {station{settings: on + "satellites: {name: TWO, forward_to: []}", sky: up,
			rows: "TWO;5002;;;;;;active\n"}, seen{Data: two}, "directory: …entry TWO"},
		"an entry fits none": {station{settings: on + "satellites: {name: GONE, forward_to: []}", sky: up},
			seen{Data: two}, "directory: …entry GONE"},
		"it may be up too":       {entries("{name: ONE}, {name: GONE}"), seen{}, "directory: …GONE"},
		"its match fits":         {entries(written + ", {name: GONE, match: {prefix: 6E}}"), seen{}, "directory: …GONE"},
		"its match does not":     {entries(written + ", {name: GONE, match: {prefix: 01}}"), seen{}, sent},
		"an exclusion fits none": {station{settings: on, exclude: "GONE", sky: up}, seen{Data: two}, "directory: …exclude"},

		"a data rival":        {beside("437.1;;9k6 FSK;;active"), followed, rival},
		"an undescribed one":  {beside("437.1;;FM;;active"), followed, rival},
		"Morse":               {beside("437.1;;CW;;active"), followed, sent},
		"voice":               {beside("437.1;;FM voice;;active"), followed, sent},
		"it never had any":    {unplaced(one, "active", false), followed, sent},
		"its elements lost":   {unplaced(one, "active", true), followed, rival},
		"inactive, and lost":  {unplaced(one, "inactive", true), followed, rival},
		"re-entered":          {unplaced(one, "re-entered", true), followed, sent},
		"a written one's":     {unplaced("satellites: [{name: ONE}, {name: OTHER}]", "active", false), followed, rival},
		"measured on ours":    {beside("437.108;;FSK;;active"), measured(f), sent},
		"measured on a rival": {beside("437.115;;FSK;;active"), measured(f + 12_000), rival},
		"noise":               {ax25, followed, "unidentified: …only AX.25"},
		"AX.25":               {ax25, seen{Followed: 1, FollowedOn: f, Data: packet.New("CQ>DL0AAA", "x")}, sent},
	} {
		expect(t, name, c.station.rules(t).Decide(completed(c.seen)), c.want)
	}
}

func completed(o intake.Observation) intake.Observation {
	if o.Source, o.Time, o.TimedBy = "tnc", start, intake.ByStation; o.Data == nil {
		o.Data = []byte("no sender")
	}
	return o
}

func queueWith(t *testing.T, record queue.Record) *queue.Queue {
	q, err := queue.Open(t.TempDir(), queue.Options{})
	must(t, err)
	t.Cleanup(func() { q.Close() })
	must(t, q.Store([]queue.Record{record}))
	return q
}

func TestAListReleasesWhatItDoesNotStop(t *testing.T) {
	for rows, want := range map[string]int{"": 1, "ONE;1;;;;;DL1ONE;active\n": 0} {
		s := station{settings: "satellites: {name: ONE}", rows: rows, sky: heights{1: "up"}, noList: true}
		q := queueWith(t, s.rules(t).Decide(heard("tnc", "DL0AAA>APRS", 0)).Record)
		early, err := s.rules(t).ReleaseFromLists(q)
		s.noList = false
		released, failure := s.rules(t).ReleaseFromLists(q)
		must(t, errors.Join(err, failure))
		records, _ := q.Recent(1)
		if r := records[0]; early != 0 || released != want || r.NORAD != want || r.Held == queue.HoldDirectory {
			t.Errorf("%q: %d and then %d released: %+v", rows, early, released, r)
		}
	}
}

func TestExamineFindsANeighbourFromBeforeItsListing(t *testing.T) {
	for then, want := range map[string]string{"down": "unidentified: …also heard", "up": "sent as 1"} {
		dir, sky := t.TempDir(), heights{1: then}
		before := discovering(t, dir, strings.Replace(list, "DL1ONE", "", 1), "discover: true", sky)
		q := queueWith(t, before.Decide(heard("tnc", "DL1ONE>APRS", 0)).Record)
		must(t, errors.Join(before.Examine(q, start), before.Neighbours.Sync()))
		after := discovering(t, dir, list, "discover: true", sky)
		must(t, errors.Join(after.Examine(q, start.Add(time.Hour)), after.Neighbours.Sync()))
		sky[1] = "up"
		restarted := discovering(t, dir, list, "discover: true", sky)
		must(t, restarted.Examine(nil, start)) // It needs no queue, since no callsign is new.
		expect(t, then, restarted.Decide(heard("tnc", "DL1ONE>APRS", time.Hour)), want)
	}
}

func pick[T any](random *rand.Rand, values ...T) T { return values[random.IntN(len(values))] }

// No frame here names a satellite, so only the sky, the source and the schedule can label one.
func TestLosingEvidenceFreesNoFrame(t *testing.T) {
	random, sent, held := rand.New(rand.NewPCG(22, 1)), 0, 0
	for range 80 {
		s := station{settings: "satellites:\n", noElements: true}
		for id := 3; id <= 5; id++ {
			s.rows += fmt.Sprintf("S%d;%[1]d;;%s;;%s;;%s\n", id, pick(random, "437.1", "437.1", "437.5", "145.9", ""),
				pick(random, "FSK", "FSK", "CW", "AX.25"), pick(random, "active", "inactive"))
			if id == 3 || random.IntN(3) > 0 {
				s.settings += fmt.Sprintf("- {name: S%d, %s%s}\n", id, pick(random, "", fmt.Sprint("norad: ", id, ", ")),
					pick(random, "", "", "match: {source: tnc}", "downlink: 437.1 MHz"))
			}
		}
		whole := s.rules(t)
		s.noList = true
		unlisted := s.rules(t)
		for range 60 {
			sky := heights{1: "down", 2: "down"}
			for id := 3; id <= 5; id++ {
				sky[id] = pick(random, "up", "up", "low", "down")
			}
			o := completed(intake.Observation{Rig: pick[track.Hertz](random, 437.1e6, 437.5e6, 145.9e6, 433e6)})
			o.Data = pick(random, o.Data, o.Data, packet.New("DL0AAA>APRS", "x"))
			if random.IntN(2) == 0 {
				o.Followed, o.FollowedOn = pick(random, 3, 4), pick(random, 437.1e6, o.Rig)
			}
			rules, losses := whole, random.Perm(4)
			rules.Orbits = sky
			if rules.Decide(o).Satellite != nil {
				sent++
				continue
			}
			held++
			for n, loss := range losses {
				switch loss {
				case 0:
					if o.Rig, o.RigLost, o.LastRig = 0, true, o.Rig; o.Followed != 0 {
						o.Unconfirmed = intake.RigAway
					}
				case 1:
					rules, unlisted.Orbits = unlisted, sky
				case 2:
					delete(sky, pick(random, 3, 4, 5))
				case 3:
					if o.Followed != 0 {
						o.Unconfirmed = pick(random, intake.CommandFailed, intake.EarlierPass)
					}
				}
				to := rules.Decide(o).Satellite
				// A written source needs no elements, so that a station which has never had any works.
				if to != nil && (to.Match.Source == "" || sky[to.NORAD] != "") {
					t.Fatalf("losing %v freed %+v as %s's, under %v with\n%s%s",
						losses[:n+1], o, to.Name, sky, s.settings, s.rows)
				}
			}
		}
	}
	if sent < 300 || held < 300 {
		t.Errorf("%d frames were sent and %d held, which shows too little", sent, held)
	}
}
