package identify

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/track"
	formats "github.com/sidsd/sidsd/track/elements"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func highPass(t testing.TB) curve { return curves(t, 60, 91)[0] }

func (r *Result) expect(t *testing.T, named int, texts ...string) {
	t.Helper()
	best := 0
	for _, f := range r.Fits {
		if f.Best {
			best += f.NORAD
		}
	}
	said := r.Verdict + "\n" + strings.Join(r.Notes, "\n")
	if best != named || named != 0 && !r.Fits[0].Best {
		t.Errorf("named %d, want %d: %s", best, named, said)
	}
	for _, text := range texts {
		if !strings.Contains(said, text) {
			t.Errorf("no %q in: %s", text, said)
		}
	}
}

// The curves are Skyfield's, and a neighbour is made by its mean anomaly, not by shifting time as the fit does.
func TestTheLagIsRightToASecond(t *testing.T) {
	random := seeded()
	for _, c := range curves(t, 45, 91) {
		for _, ahead := range []float64{-600, -90, -7, 0, 3, 40, 400} {
			f := identify(t, c.hear(random, 50, steady), c.ahead(1, ahead)).Fits[0]
			// The orbit's plane and perigee turn in those minutes, by parts in a thousand.
			if f.Lag == nil || math.Abs(*f.Lag-ahead) > 1+math.Abs(ahead)/500 || f.Best != (ahead == 0) {
				t.Errorf("%v s ahead, on the pass of %v: %+v, lag %v",
					ahead, c.Start, f, *cmp.Or(f.Lag, new(math.NaN())))
			}
		}
	}
}

func TestTheDownlinkAndTheResidualAreFitted(t *testing.T) {
	c := highPass(t)
	points := c.hear(seeded(), 100, steady)
	offset := 0.0
	for i, p := range points {
		offset += (p.Frequency - c.carrier - c.Shifts[i]) / float64(len(points))
	}
	r := identify(t, points, c.ahead(1, -30), c.ahead(ours, 0), c.ahead(2, 10))
	r.expect(t, ours, "It is 61234", "next likeliest, 2,")
	f := r.Fits[0]
	if math.Abs(float64(f.Downlink)-c.carrier-offset) > 3 || math.Abs(f.RMS-100) > 20 || f.Points != len(points) {
		t.Errorf("%+v, want an offset of %.0f", f, offset)
	}
	if r.Fits[1].NORAD != 2 || r.Fits[1].RMS < 300 || r.Fits[2].RMS < r.Fits[1].RMS {
		t.Errorf("%+v", r.Fits)
	}
}

func TestEachStationAndPassHasItsOwnOffset(t *testing.T) {
	random, low := seeded(), curves(t, 12, 30)
	orbit := low[0].Line2
	low = slices.DeleteFunc(low, func(c curve) bool { return c.Line2 != orbit })
	sets := []formats.Set{low[0].ahead(1, -3), low[0].ahead(ours, 0), low[0].ahead(2, 3)}
	var points []Point
	for _, c := range low {
		points = append(points, c.hear(random, 150, steady)...)
	}
	identify(t, points[:len(low[0].Shifts)], sets...).expect(t, 0, "cannot tell", "rises above 30°")
	r := identify(t, points, sets...)
	if r.expect(t, ours); r.Fits[0].RMS > 170 || len(r.passes) != len(low) {
		t.Errorf("%d passes of %d: %+v", len(r.passes), len(low), r.Fits[0])
	}
	// The same file twice is no more evidence.
	if twice := identify(t, slices.Concat(points, points), sets...); twice.Fits[0].Points != r.Fits[0].Points {
		t.Errorf("%d points became %d", r.Fits[0].Points, twice.Fits[0].Points)
	}
}

func TestTwoDownlinksInOnePassAreFittedApart(t *testing.T) {
	c := highPass(t)
	points := c.hear(seeded(), 50, steady)
	for i := 0; i < len(points); i += 3 {
		points[i].Frequency *= 145.9 / 437
	}
	r := identify(t, points, c.ahead(ours, 0), c.ahead(1, 6))
	if r.expect(t, ours); math.Abs(float64(r.Fits[0].Downlink)-c.carrier) > 5000 || r.Fits[0].Points != len(points) {
		t.Errorf("%+v", r.Fits[0])
	}
}

func TestItSaysWhatMoreIsNeeded(t *testing.T) {
	c := highPass(t)
	heard := func(noise float64, wander drift) []Point { return c.hear(seeded(), noise, wander) }
	row := func(gap float64) []formats.Set {
		return []formats.Set{c.ahead(1, -gap), c.ahead(ours, 0), c.ahead(2, gap)}
	}

	identify(t, heard(5, steady), row(0.5)...).expect(t, 0, "only 0.5 s apart", "drifted 3 s apart")
	identify(t, heard(100, steady)[:15], row(5)...).expect(t, 0, "Add a whole pass")
	identify(t, thin(heard(300, steady), 10), row(3)...).expect(t, 0, "cannot tell", "30 points or more")
	swing := func(x float64) float64 { return 500 * math.Sin(9*x) }
	identify(t, heard(100, swing), row(2)...).expect(t, 0, "seems to drift")
	identify(t, heard(100, steady), c.ahead(1, -12), c.ahead(2, 30)).
		expect(t, 0, "s ahead of 1,", "not be published yet")
	identify(t, heard(3000, steady), row(60)...).expect(t, 0, "No candidate fits")

	parting := c.ahead(1, 0)
	parting.MeanMotion += 0.0001
	identify(t, heard(5, steady), c.ahead(ours, 0), parting).expect(t, 0, "changes by 0.6 s a day")

	parked := heard(0, steady)
	for i := range parked {
		parked[i].Frequency, parked[i].Kind = c.carrier, FromRig
	}
	identify(t, parked, row(20)...).expect(t, 0, "hardly changes", "a tracking program merely repeats")
}

// Ten days on, elements are seconds out, so a perfect fit to one of two neighbours is luck.
func TestOldElementsNameNoNearNeighbour(t *testing.T) {
	c := highPass(t)
	old := c.ahead(ours, 0)
	old.Epoch, old.BStar = old.Epoch.Add(-10*24*time.Hour), 0
	candidates, _ := newCandidates([]formats.Set{old})
	orbit, point := candidates[0].orbits[0], c.hear(seeded(), 0, steady)[0]
	passes, _ := point.Position.Passes(orbit, c.Start, c.Start.Add(24*time.Hour))
	high := slices.MaxFunc(passes, func(a, b track.Pass) int { return cmp.Compare(a.MaxElevation, b.MaxElevation) })
	var points []Point
	for point.Time = high.AOS; point.Time.Before(high.LOS); point.Time = point.Time.Add(5 * time.Second) {
		look, _ := point.Position.Look(orbit, point.Time)
		point.Frequency = c.carrier * dopplerFactor(look)
		points = append(points, point)
	}
	neighbour := func(seconds float64) formats.Set {
		set := old
		set.NORAD, set.MeanAnomaly = 1, old.MeanAnomaly+seconds*old.MeanMotion*360/86400
		return set
	}
	identify(t, points, old, neighbour(4)).expect(t, 0, "get some of that day")
	identify(t, points, old, neighbour(20)).expect(t, ours)
	// Of an object's several sets, the one nearest to the pass counts.
	identify(t, c.hear(seeded(), 50, steady), old, c.ahead(ours, 0), c.ahead(1, 4)).expect(t, ours)
}

// JN49 is 150 km wide, which is seconds of a satellite's way.
func TestAStationThatGaveOnlyItsSquareNamesNoNearNeighbour(t *testing.T) {
	c := curves(t, 30, 91)[0]
	points := c.hear(seeded(), 50, steady)
	for i := range points {
		at := &points[i].Position
		at.Latitude = track.Degrees(math.Floor(float64(at.Latitude)) + 0.5)
		at.Longitude = track.Degrees(2*math.Floor(float64(at.Longitude)/2) + 1)
	}
	shift := *identify(t, points, c.ahead(ours, 0)).Fits[0].Lag
	if math.Abs(shift) < 2 {
		t.Fatalf("the test needs a station further from its square's centre than %v s", shift)
	}
	identify(t, points, c.ahead(ours, 0), c.ahead(1, -shift)).expect(t, 0, "centre of a locator's square")
	identify(t, points, c.ahead(ours, 0), c.ahead(1, 60)).expect(t, ours)
}

func TestWhatCannotCountIsLeftOutAndNamed(t *testing.T) {
	c := highPass(t)
	points := c.hear(seeded(), 50, steady)
	points[20].Frequency += 4000
	points[60].Frequency = 436_000_000
	stale := c.ahead(2, 5)
	stale.Epoch = stale.Epoch.AddDate(0, -2, 0)
	r := identify(t, points, c.ahead(ours, 0), c.ahead(1, 2800), stale)
	r.expect(t, ours, "1 point far from the curve", "1 point from passes with fewer than 6",
		"1 candidate far below the horizon", "1 candidate with no elements within 30 days")

	for want, attempt := range map[string]struct {
		points []Point
		set    formats.Set
	}{
		"no pass has the 6": {points[:5], c.ahead(ours, 0)}, "within 30 days": {points, stale},
		"far below the horizon": {points, c.ahead(1, 2800)},
	} {
		candidates, _ := newCandidates([]formats.Set{attempt.set})
		_, err := Identify(t.Context(), attempt.points, candidates, true)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

// A rig that is retuned now and then errs alike from frame to frame.
func TestPointsThatErrAlikeCountForLess(t *testing.T) {
	c, random := highPass(t), seeded()
	points, miss := c.hear(random, 5, steady), 0.0
	for i := range points {
		if i%4 == 0 {
			miss = 100 * random.NormFloat64()
		}
		points[i].Frequency += miss
	}
	if weight := identify(t, points, c.ahead(ours, 0)).passes[0].weight; weight > 0.5 {
		t.Errorf("they weigh %v", weight)
	}
	if weight := identify(t, c.hear(random, 100, steady), c.ahead(ours, 0)).passes[0].weight; weight != 1 {
		t.Errorf("white noise weighs %v", weight)
	}
}

func BenchmarkALaunch(b *testing.B) {
	c := highPass(b)
	points := c.hear(seeded(), 100, steady)
	sets, _ := c.launch(seeded(), 2, 20)
	for b.Loop() {
		identify(b, points, sets...)
	}
}
