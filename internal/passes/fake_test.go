package passes

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	wuerzburg = track.Station{Latitude: 49.7813, Longitude: 9.9738, Altitude: 310}
	epoch     = time.Date(2026, time.August, 8, 0, 0, 0, 0, time.UTC)
)

const carrier = 437_000_000

func newMast(azimuth, elevation track.Degrees) *rotator.Mechanics {
	return &rotator.Mechanics{
		Max:   rotator.Position{Azimuth: azimuth, Elevation: elevation},
		Speed: rotator.Position{Azimuth: 6, Elevation: 2.7}, Tolerance: 5,
	}
}

func newGroup(mast *rotator.Mechanics) Group {
	return Group{Station: wuerzburg, Rotator: mast, Sources: []Source{{Name: "uhf", Tunes: true}}}
}

func targetsIn(t testing.TB, file []byte) (targets []Target) {
	sets, skipped := elements.Parse(file)
	if len(skipped) > 0 {
		t.Fatal(skipped)
	}
	for _, set := range sets {
		orbit, err := sgp4.New(set.Elements)
		if err != nil {
			t.Fatal(err)
		}
		targets = append(targets, Target{NORAD: set.NORAD, Name: set.Name, Orbit: orbit, Downlinks: map[string]Downlink{"uhf": {Frequency: carrier}}})
	}
	return targets
}

const ommHeader = "OBJECT_NAME,NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR\n"

func ommRow(id int, turnsADay, inclination, node, anomaly float64) string {
	return fmt.Sprintf("SAT-%d,%[1]d,2026-08-08T00:00:00,%f,0.001,%f,%f,0,%f,0\n", id, turnsADay, inclination, node, anomaly)
}

// madeUp returns satellites in random low orbits.
func madeUp(t testing.TB, seed uint64, n int) []Target {
	random, file := rand.New(rand.NewPCG(seed, 0)), ommHeader
	for id := 1; id <= n; id++ {
		file += ommRow(id, 14+1.5*random.Float64(), 50+50*random.Float64(), 360*random.Float64(), 360*random.Float64())
	}
	return targetsIn(t, []byte(file))
}

type fakeDaemon struct {
	mu              sync.Mutex
	now             time.Time
	doubted, paused bool
	catalog         *catalog.Catalog
}

func (w *fakeDaemon) change(change func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	change()
}

func (w *fakeDaemon) Now() (now time.Time, trusted bool) {
	w.change(func() { now, trusted = w.now, !w.doubted })
	return now, trusted
}

func (w *fakeDaemon) Paused() (paused bool) {
	w.change(func() { paused = w.paused })
	return paused
}

func (w *fakeDaemon) Catalog() (c *catalog.Catalog) {
	w.change(func() { c = w.catalog })
	return c
}

// catalogOf has SAT-1 in its config, with a target's orbit. The source uhf follows, and fixed does not.
func catalogOf(t *testing.T, target Target) *catalog.Catalog {
	cfg, err := config.Parse(filepath.Join(t.TempDir(), "config.yaml"), []byte(`
station: {callsign: DL0SIM, latitude: 49.7813, longitude: 9.9738, altitude: 310}
state_dir: state
sources:
  - {name: uhf, tcp: "127.0.0.1:1", rigctld: "127.0.0.1:2", follow: {tune: true}}
  - {name: fixed, tcp: "127.0.0.1:3"}
satellites: [{name: SAT-1, norad: 1, downlink: 437 MHz}]
`), 0)
	if err != nil {
		t.Fatal(err)
	}
	c := catalog.Load(cfg)
	c.Orbits = oneOrbit{target.Orbit}
	return c
}

type oneOrbit struct{ orbit track.Orbit }

func (o oneOrbit) Orbit(*catalog.Satellite, time.Time) (track.Orbit, error) { return o.orbit, nil }

// A fakeRadio's rig is 288 MHz below the sky, and always 50 kHz off.
type fakeRadio struct {
	radio.Radio
	daemon *fakeDaemon
	wanted atomic.Pointer[radio.Channel]
}

func (r *fakeRadio) Release() { r.wanted.Store(nil) }

func (r *fakeRadio) Want(channels []radio.Channel) {
	if len(channels) == 0 {
		r.Release()
	} else {
		r.wanted.Store(&channels[0])
	}
}

func (r *fakeRadio) dial() (track.Hertz, bool) {
	if c := r.wanted.Load(); c != nil {
		now, _ := r.daemon.Now()
		return c.Dial(now, 2500, 288e6)
	}
	return 0, false
}

func (r *fakeRadio) State() (state radio.State) {
	if dial, ok := r.dial(); ok {
		state.Rig.Dial, state.Rig.Read = dial+50_000, time.Now()
	}
	return state
}

// A fakeStore has the latest version of each pass, the newest pass first.
type fakeStore struct {
	passes []queue.Pass
	writes int
}

func (s *fakeStore) RecentPasses(int) ([]queue.Pass, error) { return s.passes, nil }

func (s *fakeStore) OpenPasses() ([]queue.Pass, error) {
	return slices.DeleteFunc(slices.Clone(s.passes), func(p queue.Pass) bool { return p.Outcome != "" }), nil
}

func (s *fakeStore) AddPass(p queue.Pass) {
	s.writes++
	if i := slices.IndexFunc(s.passes, func(old queue.Pass) bool { return old.ID == p.ID }); i >= 0 {
		s.passes[i] = p
	} else {
		s.passes = slices.Insert(s.passes, 0, p)
	}
}

func (s *fakeStore) recorder() *Recorder {
	r, _ := NewRecorder(s)
	return r
}

func abs[T track.Hertz | track.Degrees](x T) T { return max(x, -x) }
