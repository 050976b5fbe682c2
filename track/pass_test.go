package track_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

// randomOrbit has the given revolutions a day, and a perigee at least 250 km up.
func randomOrbit(t testing.TB, random *rand.Rand, meanMotion float64) track.Orbit {
	t.Helper()
	sets, _ := elements.Parse([]byte(uwe3))
	e := sets[0].Elements
	semiMajorAxis := 42241 / math.Cbrt(meanMotion*meanMotion)
	e.Epoch, e.MeanMotion, e.Eccentricity = midPass, meanMotion, random.Float64()*(1-6630/semiMajorAxis)
	e.Inclination, e.RightAscension = 179*random.Float64(), 360*random.Float64()
	e.ArgumentOfPerigee, e.MeanAnomaly = 360*random.Float64(), 360*random.Float64()
	orbit, err := sgp4.New(e)
	if err != nil {
		t.Fatal(err)
	}
	return orbit
}

func elevationAt(t *testing.T, from track.Station, orbit track.Orbit, when time.Time) track.Degrees {
	look, err := from.Look(orbit, when)
	if err != nil {
		t.Fatal(err)
	}
	return look.Elevation
}

func TestPassesAgreeWithABruteForceScan(t *testing.T) {
	testenv.Slow(t)
	const step = 5 * time.Second
	random, total := rand.New(rand.NewPCG(4, 2)), 0
	for i := range 150 {
		orbit := randomOrbit(t, random, []float64{1.0027, 2.006, 1 + 11*random.Float64(), 12 + 4*random.Float64(), 15.5}[i%5])
		from := track.Station{Latitude: track.Degrees(180*random.Float64() - 90), Longitude: track.Degrees(360*random.Float64() - 180)}
		end := midPass.Add(24 * time.Hour)
		got, err := from.Passes(orbit, midPass, end)

		var want []track.Pass
		wasUp := false
		for when := midPass; !when.After(end); when = when.Add(step) {
			elevation := elevationAt(t, from, orbit, when)
			switch up := elevation > 0; {
			case up && when.Equal(midPass):
				want = append(want, track.Pass{MaxElevation: elevation})
			case up && !wasUp:
				want = append(want, track.Pass{AOS: when, MaxElevation: elevation})
			case up:
				want[len(want)-1].MaxElevation = max(want[len(want)-1].MaxElevation, elevation)
			case wasUp:
				want[len(want)-1].LOS = when
			}
			wasUp = elevation > 0
		}
		if err != nil || !slices.EqualFunc(got, want, func(g, w track.Pass) bool {
			return g.AOS.Sub(w.AOS).Abs() <= step && g.LOS.Sub(w.LOS).Abs() <= step && g.MaxElevation > w.MaxElevation-1e-6 &&
				math.Abs(float64(g.MaxElevation-elevationAt(t, from, orbit, g.Culmination))) < 1e-6
		}) {
			t.Errorf("orbit %d: %v\n got %v\nwant %v", i, err, got, want)
		}
		total += len(want)
	}
	t.Logf("%d passes compared", total)
}

// Moving the station away from a pass shrinks it until it is gone. The search
// must keep it until then, wherever in the window it lies.
func TestTheBriefestPassIsFound(t *testing.T) {
	orbit := orbitOf(t, uwe3)
	var last track.Pass
	seen := station
	for stride := track.Degrees(32); stride > 1e-5; stride /= 2 {
		further := seen
		further.Longitude -= stride
		if passes, _ := further.Passes(orbit, midPass.Add(-20*time.Minute), midPass.Add(20*time.Minute)); len(passes) == 1 {
			seen, last = further, passes[0]
		}
	}
	if length := last.LOS.Sub(last.AOS); length <= 0 || length > 2*time.Second {
		t.Fatalf("the briefest pass found was %+v", last)
	}
	for _, before := range []time.Duration{2 * time.Second, 77 * time.Second, 10 * time.Minute} {
		for _, after := range []time.Duration{2 * time.Second, 77 * time.Second, 10 * time.Minute} {
			if passes, err := seen.Passes(orbit, last.AOS.Add(-before), last.LOS.Add(after)); len(passes) != 1 {
				t.Errorf("from %v before to %v after: %v, %v", before, after, passes, err)
			}
		}
	}
}

// fallingOrbit decays at a set time.
type fallingOrbit struct {
	track.Orbit
	down time.Time
}

func (o fallingOrbit) At(t time.Time) (sgp4.State, error) {
	if !t.Before(o.down) {
		return sgp4.State{}, sgp4.ErrDecayed
	}
	return o.Orbit.At(t)
}

func TestDecayKeepsThePassesBeforeIt(t *testing.T) {
	orbit, end := orbitOf(t, uwe3), midPass.Add(24*time.Hour)
	all, err := station.Passes(orbit, midPass, end)
	if err != nil || len(all) < 4 {
		t.Fatal(all, err)
	}
	for down, want := range map[time.Time]int{midPass: 0, all[2].AOS: 2, all[2].Culmination: 2, all[2].LOS.Add(time.Second): 3} {
		if got, err := station.Passes(fallingOrbit{orbit, down}, midPass, end); len(got) != want || !errors.Is(err, sgp4.ErrDecayed) {
			t.Errorf("down at %v: %d passes and %v, want %d", down, len(got), err, want)
		}
	}
}

func TestPassesNeedAPlaceAndAWindow(t *testing.T) {
	orbit := orbitOf(t, uwe3)
	if _, err := (track.Station{Latitude: 91}).Passes(orbit, midPass, midPass.Add(time.Hour)); err == nil {
		t.Error("latitude 91 was accepted")
	}
	if passes, err := station.Passes(orbit, midPass, midPass.Add(-time.Hour)); passes != nil || err != nil {
		t.Errorf("a backward window gave %v, %v", passes, err)
	}
}

// Ninety low orbits, and ten of the costlier resonant ones.
func BenchmarkPassesOf100SatellitesFor7Days(b *testing.B) {
	random := rand.New(rand.NewPCG(7, 100))
	var orbits []track.Orbit
	for range 90 {
		orbits = append(orbits, randomOrbit(b, random, 14+1.6*random.Float64()))
	}
	for range 5 {
		orbits = append(orbits, randomOrbit(b, random, 1.0027), randomOrbit(b, random, 2.006))
	}
	for b.Loop() {
		for _, orbit := range orbits {
			if _, err := station.Passes(orbit, midPass, midPass.Add(7*24*time.Hour)); err != nil {
				b.Fatal(err)
			}
		}
	}
}
