package passes

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/sidsd/sidsd/internal/radio/rotator"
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
	return &rotator.Mechanics{Max: rotator.Position{Azimuth: azimuth, Elevation: elevation}, Speed: rotator.Position{Azimuth: 6, Elevation: 2.7}, Tolerance: 5}
}

func newGroup(mast *rotator.Mechanics) Group {
	return Group{Station: wuerzburg, Rotator: mast, Sources: []Radio{{Name: "uhf", Tune: true, Step: 10}}}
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
	targets         []Target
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

func (w *fakeDaemon) Targets(*Group, time.Time) (targets []Target) {
	w.change(func() { targets = w.targets })
	return targets
}

func (w *fakeDaemon) Environment() []string { return nil }
