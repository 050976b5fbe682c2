package sgp4_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

// The sets and states here are from the test cases of AIAA 2006-6753.
const (
	vanguard = `1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753
2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667`
	molniya = `1 08195U 75081A   06176.33215444  .00000099  00000-0  11873-3 0   813
2 08195  64.1586 279.0717 6877146 264.7651  20.2257  2.00491383225656`
	geostationary = `1 28626U 05008A   06176.46683397 -.00000205  00000-0  10000-3 0  2190
2 28626   0.0019 286.9433 0000335  13.7918  55.6504  1.00270176  4891`
	fallingDebris = `1 29141U 85108AA  06170.26783845  .99999999  00000-0  13519-0 0   718
2 29141  82.4288 273.4882 0015848 277.2124  83.9133 15.93343074  6828`
)

func mustParse(t testing.TB, tle string) sgp4.Elements {
	t.Helper()
	sets, skipped := elements.Parse([]byte(tle))
	if len(sets) != 1 {
		t.Fatal(skipped)
	}
	return sets[0].Elements
}

func TestKnownPositionsFromManyGoroutinesWithoutAllocating(t *testing.T) {
	for _, c := range []struct {
		tle   string
		after time.Duration
		want  sgp4.Vector
	}{
		{vanguard, 12 * time.Hour, sgp4.Vector{X: -7134.59340119, Y: 6531.68641334, Z: 3260.27186483}},
		{molniya, 4 * time.Hour, sgp4.Vector{X: 19752.78050009, Y: -8600.07130962, Z: 37522.72921090}},
		{geostationary, 4 * time.Hour, sgp4.Vector{X: 23232.82515008, Y: 35187.33981802, Z: 4.98927428}},
	} {
		e := mustParse(t, c.tle)
		p, when := mustNew(t, e), e.Epoch.Add(c.after)
		var callers sync.WaitGroup
		for days := -4; days <= 4; days++ {
			callers.Go(func() {
				_, _ = p.At(when.AddDate(0, 0, days)) // An earlier call must leave no trace.
				if got, err := p.At(when); err != nil || distance(got.Position, c.want) > positionLimit {
					t.Errorf("%s: got %v, %v; want %v", c.tle[2:7], got.Position, err, c.want)
				}
			})
		}
		callers.Wait()
		if n := testing.AllocsPerRun(100, func() { _, _ = p.At(when) }); n != 0 {
			t.Errorf("%s: %g allocations a call", c.tle[2:7], n)
		}
	}
}

func TestAFallenSatelliteStaysDown(t *testing.T) {
	e := mustParse(t, fallingDebris)
	p := mustNew(t, e)
	if _, err := p.At(e.Epoch.Add(5 * time.Hour)); err != nil {
		t.Fatalf("before its fall: %v", err)
	}
	for after := 7 * time.Hour; after < 90*24*time.Hour; after += 7 * time.Minute {
		if got, err := p.At(e.Epoch.Add(after)); !errors.Is(err, sgp4.ErrDecayed) {
			t.Fatalf("after %v: %.0f km up, error %v", after, heightKm(got), err)
		}
	}
}

func TestNewNamesTheBadElement(t *testing.T) {
	for want, spoil := range map[string]func(*sgp4.Elements){
		"epoch":               func(e *sgp4.Elements) { e.Epoch = time.Time{} },
		"mean motion":         func(e *sgp4.Elements) { e.MeanMotion = 0 },
		"eccentricity":        func(e *sgp4.Elements) { e.Eccentricity = 1 },
		"inclination":         func(e *sgp4.Elements) { e.Inclination = 181 },
		"right ascension":     func(e *sgp4.Elements) { e.RightAscension = math.NaN() },
		"argument of perigee": func(e *sgp4.Elements) { e.ArgumentOfPerigee = 400 },
		"mean anomaly":        func(e *sgp4.Elements) { e.MeanAnomaly = math.Inf(-1) },
		"drag term":           func(e *sgp4.Elements) { e.BStar = math.NaN() },
	} {
		e := mustParse(t, vanguard)
		spoil(&e)
		if _, err := sgp4.New(e); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("bad %s: got %v", want, err)
		}
	}
}

func TestAnyElementsGiveAnErrorOrAFiniteStateAboveTheFloor(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	epoch, states := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC), 0
	for range 20000 {
		e := sgp4.Elements{
			Epoch:             epoch,
			MeanMotion:        pick(1, 2, 15, 20*random.Float64()),
			Eccentricity:      pick(0, 0.001, 0.9999999, random.Float64()),
			Inclination:       pick(0, 90, 180, 180*random.Float64()),
			RightAscension:    360 * random.Float64(),
			ArgumentOfPerigee: 360 * random.Float64(),
			MeanAnomaly:       360 * random.Float64(),
			BStar:             pick(0, 1e-4, 1) * random.NormFloat64(),
		}
		p, err := sgp4.New(e)
		if err != nil {
			continue
		}
		got, err := p.At(epoch.Add(time.Duration(random.NormFloat64() * float64(500*time.Hour))))
		if err != nil {
			continue
		}
		states++
		height, speed := heightKm(got), distance(got.Velocity, sgp4.Vector{})
		if sum := height + speed; height < 80 || math.IsNaN(sum) || math.IsInf(sum, 0) {
			t.Fatalf("%+v gave %+v", e, got)
		}
	}
	if states < 5000 {
		t.Errorf("only %d sets gave a state", states)
	}
}

func BenchmarkAtAWeekFromEpoch(b *testing.B) {
	for name, tle := range map[string]string{"near-earth": vanguard, "12-hour": molniya, "24-hour": geostationary} {
		b.Run(name, func(b *testing.B) {
			e := mustParse(b, tle)
			p, when := mustNew(b, e), e.Epoch.AddDate(0, 0, 7)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := p.At(when); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
