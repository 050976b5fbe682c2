package replay

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/replay/export"
	"github.com/sidsd/sidsd/internal/replay/inputs"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/sgp4"
)

var noon = time.Date(2026, time.May, 1, 12, 0, 0, 0, time.UTC)

// orbits puts each satellite 20 degrees further along one high orbit, so that
// each is up for a fair part of the day. The last has no elements.
type orbits struct{}

func (orbits) Orbit(satellite *catalog.Satellite, _ time.Time) (track.Orbit, error) {
	if satellite.Name == "NEW" {
		return nil, errors.New("no elements")
	}
	return sgp4.New(sgp4.Elements{Epoch: noon, MeanMotion: 5, Inclination: 60, MeanAnomaly: float64(20 * len(satellite.Name))})
}

const (
	station = `station: {callsign: DL0TST, latitude: 49.7813, longitude: 9.9738, altitude: 310}
destinations: {name: operator, url: "http://127.0.0.1:1/"}
sources: [{name: tnc, tcp: "a:1"}, {name: "v,hf", tcp: "a:2", band: 2m}, {name: lora, serial: x}, {name: mixer, tcp: "a:4", rigctld: "a:5", rig_offset: 292 MHz}]
`
	satellites = `satellites:
  - {name: U, norad: 1, downlink: 437.385 MHz, match: {callsign: DP0UWG}}
  - {name: ISS, norad: 2, downlink: [437.825 MHz, 145.825 MHz], match: {callsign: [RS0ISS, ARISS]}}
  - {name: LORA, norad: 3, elements_id: 33, downlink: 436.703 MHz, match: {source: lora}}
  - {name: BENCH, norad: 4, horizon: ignore, match: {tnc_port: 9}}
  - {name: SKY-ONE, norad: 5, downlink: 437.385 MHz}
  - {name: SKY-NUMBER-2, norad: 6, downlink: 145.9 MHz}
  - {name: NEW, norad: 7, match: {prefix: "0866"}}
  - {name: NAMED}
directory: {files: [list], satyaml: []}
discover: true
`
	list = `FOUND;11;;437.390/145.390;;9k6 FSK;DL1FND;active
TWIN-OF-FOUND;12;;437.390;;9k6 FSK;DL1FND;active
NAMED;13;;437.390;;9k6 FSK;DL2NAM;active
`
)

func newRules(t *testing.T, text string) *intake.Rules {
	dir := t.TempDir()
	cfg, err := config.ParseAlone(filepath.Join(dir, "config.yaml"), []byte(text+"\nstate_dir: state"))
	must(t, errors.Join(err, os.WriteFile(filepath.Join(dir, "list"), []byte(list), 0o600)))
	neighbours, err := intake.LoadNeighbours(cfg.StateDir)
	must(t, err)
	c := catalog.Load(cfg)
	c.Orbits = orbits{}
	return &intake.Rules{Catalog: c, Neighbours: neighbours}
}

func pick[T any](random *rand.Rand, values ...T) T { return values[random.IntN(len(values))] }

// observations are a minute apart, and differ in every kind of evidence.
func observations(rules *intake.Rules, seed uint64) (all []intake.Observation) {
	random := rand.New(rand.NewPCG(seed, 12))
	for n := range 1500 {
		data := pick(random, []byte{byte(n)}, []byte("\x08\x66 new"), []byte("no sender"), packet.New(pick(random,
			"DP0UWG>CQ", "DP0UWG>CQ,DB0XYZ*", "DL0AAA>CQ,RS0ISS*", "DL0AAA>CQ,A55BTN*,ARISS*", "DL0AAA>CQ,RS0ISS*,DB0XYZ*"), "x"), packet.New("DP0UWG>CQ", ""))
		o := rules.Observe(pick(random, "tnc", "v,hf", "lora", "mixer"), pick(random, 0, 0, 0, 9), data)
		o.Time, o.TimedBy = noon.Add(time.Duration(n)*time.Minute+time.Duration(random.IntN(1e9))), intake.ByStation
		switch random.IntN(12) {
		case 0:
			o.Doubted, o.Stamp = true, clock.Stamp{Boot: "b", Uptime: time.Minute, Wall: o.Time.Truncate(time.Millisecond)}
		case 1, 2, 3:
			o.TimedBy, o.Arrival = intake.ByModem, o.Time.Truncate(time.Millisecond)
			o.Time = o.Time.AddDate(pick(random, 0, 0, 0, 0, 1, -56), 0, 0)
		case 4, 5, 6:
			o.Replayed, o.TimedBy, o.Approximate = true, pick(random, intake.ByUTCFile, intake.ByZoneless), random.IntN(4) == 0
			o.Claimed = pick(random, 0, 0, 1, 3, 33, 43880, 11, 13)
			if random.IntN(2) == 0 {
				o.Position, o.PositionInFile = track.Station{Latitude: 28.1, Longitude: -15.4}, true
			}
		}
		o.Rig = pick[track.Hertz](random, 0, 0, 0, 437_390_000, 145_385_000, 145_900_000)
		o.Rotator = pick(random, nil, &forward.Pointing{Azimuth: 360 * random.Float64(), Elevation: 90 * random.Float64()})
		o.Pause = pick(random, 0, 0, 0, 0, 0, time.Second, 3*time.Second)
		// One source has neighbours. The others hear the directory's callsigns only from the sky.
		sender := pick(random, [2]string{"FOUND", "DL1FND>CQ"}, [2]string{"TWIN-OF-FOUND", "DL0AAA>CQ,DL1FND*"},
			[2]string{"FOUND", "DL1FND>CQ,DB0XYZ*"}, [2]string{"NAMED", "DL2NAM>CQ"})
		orbit, _ := orbits{}.Orbit(&catalog.Satellite{Name: sender[0]}, o.Time)
		if look, _ := o.Position.Look(orbit, o.Time); random.IntN(2) == 0 && (look.Elevation > 0 || o.Source == "tnc") {
			o.Data = packet.New(sender[1], "x")
		}
		if random.IntN(3) == 0 {
			o.Followed, o.FollowedOn = pick(random, 1, 2, 5, 6, 7, 11, 13), pick[track.Hertz](random, 437_385_000, 437_385_000, 145_900_000, 145_825_000, 145_385_000)
			o.Data = pick(random, o.Data, o.Data, []byte("to the followed"), []byte("to the followed"), packet.New("DL0AAA>APRS", "x"))
			o.Unconfirmed = pick(random, "", "", "", "", "", intake.RigAway, intake.CommandFailed, intake.EarlierPass)
			o.Measured = pick(random, 0, 0, 0, o.FollowedOn+1000)
		}
		if o.Rig != 0 {
			o.TunedBy = pick(random, intake.BySidsd, intake.ByOther)
		} else if o.Source == "mixer" && random.IntN(2) == 0 {
			o.RigLost, o.LastRig = true, pick[track.Hertz](random, 0, 145_385_000, 144_800_000)
		}
		all = append(all, o)
	}
	return all
}

// result is all that a server is told, or else why it is told nothing.
func result(r *queue.Record) string {
	return fmt.Sprintf("%v %x port %d, %d from %v %v, %d Hz %v, to %d; %s %s",
		r.Time, r.Data, r.Port, r.NORAD, r.Latitude, r.Longitude, r.Frequency, r.Pointing, len(r.Deliveries), r.Held, r.Detail)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type folder struct {
	*queue.Queue
	t   *testing.T
	dir string
}

func newFolder(t *testing.T, rules *intake.Rules, heard []intake.Observation) folder {
	f := folder{t: t, dir: t.TempDir()}
	var err error
	f.Queue, err = queue.Open(f.dir, queue.Options{})
	must(t, err)
	t.Cleanup(func() { f.Close() })
	var records []queue.Record
	for _, o := range heard {
		records = append(records, rules.Decide(o).Record)
	}
	must(t, f.Store(records))
	return f
}

func (f folder) results() (results []string) {
	for record, err := range f.List(queue.Filter{}) {
		must(f.t, err)
		results = append(results, result(&record))
	}
	return results
}

func (f folder) export(format export.Format) (path string) {
	var text bytes.Buffer
	writer := export.NewWriter(&text, format)
	for record, err := range f.List(queue.Filter{}) {
		must(f.t, errors.Join(err, writer.Write(&record)))
	}
	path = filepath.Join(f.t.TempDir(), "export")
	must(f.t, errors.Join(writer.Flush(), os.WriteFile(path, text.Bytes(), 0o600)))
	return path
}

// replay stores a file's frames as Send does, and delivers none.
func (f folder) replay(rules *intake.Rules, path string) {
	known, err := queue.OpenSnapshot(f.dir)
	must(f.t, err)
	defer known.Close()
	r := &Replay{Rules: rules, To: []string{"operator"}, Ownership: AllMine, Now: noon.AddDate(0, 1, 0), Known: known, Warn: func(string) {}}
	files, clean := inputs.Expand(f.t.Context(), []string{path}, nil)
	defer clean()
	frames, err := r.Survey(f.t.Context(), files)
	if must(f.t, err); frames == 0 {
		f.t.Fatal(r.Summary.Refused)
	}
	noProgress := func(string, int) (func(int), func()) { return func(int) {}, func() {} }
	must(f.t, r.store(f.t.Context(), newOutcomes(f.Queue, &r.Summary, r.To), frames, noProgress))
}

func expectSame(t *testing.T, what string, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("%s:\ngot  %s\nwant %s", what, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("%s: %d frames, want %d", what, len(got), len(want))
	}
}

func TestAnObservationGetsOneResultByEveryWayIn(t *testing.T) {
	testenv.Slow(t)
	moved := func() *intake.Rules { // with no memory of neighbours
		return newRules(t, strings.Replace(station, "49.7813, longitude: 9.9738, altitude: 310", "-33.9, longitude: 151.2", 1)+satellites)
	}
	for seed := range uint64(2) {
		rules := newRules(t, station+satellites)
		heard := observations(rules, seed)
		live := newFolder(t, rules, heard)
		want := live.results()
		for _, kind := range []string{" Hz &", "to 0; unidentified", "ambiguous", "silent", "only 1 byte", "repeated it last", "below the horizon, and", "horizon; check the clock of the modem",
			"time zone", "rig was on", "content is that of", "before 2000", "future", "not synchronised", "heard while predicted",
			", 11 from", ", 12 from", ", 13 from", "FOUND or TWIN-OF-FOUND, which was below", "was also heard", "not known to send", "give NAMED a match",
			"but not alone on", "followed, but the frame is from", "MHz, but the rig", "only the schedule", "no longer known to send"} {
			if !strings.Contains(strings.Join(want, "\n"), kind) {
				t.Errorf("seed %d: no result has %q", seed, kind)
			}
		}

		for _, format := range []export.Format{export.CSV, export.JSONL} {
			elsewhere := newFolder(t, rules, nil)
			elsewhere.replay(moved(), live.export(format))
			expectSame(t, "replayed from "+string(format), elsewhere.results(), want)
		}

		// A station that had no satellites found no neighbours, and here its rows come last first.
		assigned, backwards, later := newFolder(t, newRules(t, station), heard), newFolder(t, rules, nil), moved()
		path := assigned.export(export.JSONL)
		text, err := os.ReadFile(path)
		lines := slices.Collect(bytes.Lines(text))
		slices.Reverse(lines)
		must(t, errors.Join(err, os.WriteFile(path, bytes.Join(lines, nil), 0o600)))
		backwards.replay(moved(), path)
		expectSame(t, "replayed backwards", backwards.results(), want)

		must(t, assigned.Relabel(queue.Filter{}, func(r *queue.Record) { later.Assign(r, intake.Assignment{}) }))
		expectSame(t, "assigned", assigned.results(), want)
	}
}

func TestExportAndReplayNeverGiveAFrameASecondLabel(t *testing.T) {
	testenv.Slow(t)
	// Here every frame would go as another satellite's, from another place.
	greedy := newRules(t, strings.Replace(station, "49.7813", "-33.9", 1)+"satellites: {name: ALL, norad: 99, horizon: ignore, match: {tnc_port: 0}}")
	labels := func(f folder) map[string]string { // by reception
		all := map[string]string{}
		for r, err := range f.List(queue.Filter{}) {
			must(t, err)
			all[fmt.Sprintf("%d %v %x %v %v", r.ID, r.Time, r.Data, r.Latitude, r.Longitude)] = r.Satellite
		}
		return all
	}
	for seed, format := range []export.Format{export.KISS, export.SatNOGS, export.CSV, export.JSONL} {
		rules := newRules(t, station+satellites)
		f := newFolder(t, rules, observations(rules, uint64(seed)))
		before, labelled, path := f.results(), labels(f), f.export(format)
		f.replay(rules, path)
		expectSame(t, "replayed from "+string(format), f.results(), before)

		f.replay(greedy, path)
		after := labels(f)
		for reception, satellite := range labelled {
			if now, kept := after[reception]; !kept || satellite != "" && now != satellite {
				t.Fatalf("%s: %s was %q and is %q", format, reception, satellite, now)
			}
		}
		if len(after) != len(labelled) {
			t.Errorf("%s: %d receptions became %d", format, len(labelled), len(after))
		}
	}
}
