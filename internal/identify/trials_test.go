package identify

import (
	"cmp"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	formats "github.com/sidsd/sidsd/track/elements"
)

var trials = flag.Int("trials", 0, "run every kind of trial so many times, and not just the main kinds 100 times")

// A trial is a launch of 60 objects, of which one is heard in one pass.
type trial struct {
	name string
	main bool // It runs without -trials too.

	gaps, peaks [2]float64 // seconds between neighbours, 2 to 20 if not given; degrees, over 30 if not given
	noise       float64    // hertz; 100 if not given
	drift       func(*rand.Rand) drift
	spoil       func(*rand.Rand, []Point) []Point
	outBy       float64 // The elements of each object are up to so many seconds out.
	unlisted    bool    // Ours is not among the candidates.

	// The least share of the trials in which ours is named, and in which the lag is right to 1 s.
	right, lagRight float64
	wrong           float64 // the share in which another may be named; under 1 % if not given
}

func linear(r *rand.Rand) drift {
	hertz := between(r, -2000, 2000)
	return func(x float64) float64 { return hertz * x }
}

func warming(r *rand.Rand) drift {
	hertz, pace := between(r, -2000, 2000), between(r, 1, 6)
	return func(x float64) float64 { return hertz * math.Exp(-pace*x) }
}

// bending is the drift that looks most like a lag.
func bending(r *rand.Rand) drift {
	hertz := between(r, -1000, 1000)
	return func(x float64) float64 { return hertz * (2*x - 1) * (2*x - 1) }
}

func swinging(r *rand.Rand) drift {
	hertz, swings, phase := between(r, 0, 500), between(r, 0.2, 1.5), between(r, 0, 2*math.Pi)
	return func(x float64) float64 { return hertz * math.Sin(2*math.Pi*swings*x+phase) }
}

func wandering(r *rand.Rand) drift {
	step, now := between(r, 10, 60), 0.0
	return func(float64) float64 { now += step * r.NormFloat64(); return now }
}

func anyDrift(r *rand.Rand) drift {
	return []func(*rand.Rand) drift{linear, warming, bending, swinging, wandering}[r.IntN(5)](r)
}

func every(n int) func(*rand.Rand, []Point) []Point {
	return func(_ *rand.Rand, points []Point) []Point { return thin(points, len(points)/n) }
}

func oneHalf(r *rand.Rand, points []Point) []Point {
	return points[r.IntN(2)*len(points)/2:][:len(points)/2]
}

func withStrays(r *rand.Rand, points []Point) []Point {
	for range len(points) / 10 {
		points[r.IntN(len(points))].Frequency += between(r, -15_000, 15_000)
	}
	return points
}

var kinds = []trial{
	{name: "a good pass", main: true, right: 0.95, lagRight: 0.95},
	{name: "objects 0 to 2 s apart", main: true, gaps: [2]float64{0, 2}},
	{name: "any drift", main: true, drift: anyDrift},
	{name: "objects 0 to 2 s apart, and any drift", gaps: [2]float64{0, 2}, drift: anyDrift},
	{name: "objects 0 to 2 s apart, and 10 Hz of noise", gaps: [2]float64{0, 2}, noise: 10},
	{name: "objects all 2 s apart", gaps: [2]float64{2, 2}},
	{name: "objects all 5 s apart", gaps: [2]float64{5, 5}, right: 0.95},
	{name: "a linear drift", drift: linear},
	{name: "a warm-up", drift: warming},
	{name: "a bend", drift: bending},
	{name: "a swing", drift: swinging},
	{name: "a random walk", drift: wandering},
	{name: "a point every 10 s", spoil: every(2)},
	{name: "a point every 30 s", spoil: every(6)},
	{name: "a tenth of the points astray", spoil: withStrays, right: 0.9},
	{name: "a low pass", peaks: [2]float64{12, 30}},
	{name: "a low pass, and any drift", peaks: [2]float64{12, 30}, drift: anyDrift},
	{name: "half a pass", spoil: oneHalf},
	{name: "half a pass, and any drift", spoil: oneHalf, drift: anyDrift},
	{name: "elements up to 1 s out", outBy: 1},
	{name: "elements up to 3 s out", outBy: 3, wrong: 0.1},
	{name: "ours is not listed", unlisted: true, wrong: 0.15},
}

func TestTrials(t *testing.T) {
	testenv.Slow(t)
	for seed, kind := range kinds {
		if !kind.main && *trials == 0 {
			continue
		}
		t.Run(kind.name, func(t *testing.T) {
			t.Parallel()
			random, count := rand.New(rand.NewPCG(27, uint64(seed))), cmp.Or(*trials, 100)
			peaks := cmp.Or(kind.peaks, [2]float64{30, 91})
			passes := curves(t, peaks[0], peaks[1])
			var right, wrong, lagRight, lagSquares float64
			for n := range count {
				result, lagMiss := kind.run(t, random, passes[n%len(passes)])
				if first := result.Fits[0]; first.Best && first.NORAD == ours {
					right++
				} else if first.Best {
					wrong++
				}
				if lagSquares += lagMiss * lagMiss; math.Abs(lagMiss) <= 1 {
					lagRight++
				}
			}
			n := float64(count)
			t.Logf("right %.1f %%, wrong %.1f %%; the lag is within 1 s in %.1f %%, and %.2f s off in RMS",
				100*right/n, 100*wrong/n, 100*lagRight/n, math.Sqrt(lagSquares/n))
			if right/n < kind.right || wrong/n >= cmp.Or(kind.wrong, 0.01) || lagRight/n < kind.lagRight {
				t.Error("that is not good enough")
			}
		})
	}
}

// run also returns how far off the lag of the first fit is.
func (kind trial) run(t *testing.T, random *rand.Rand, c curve) (_ *Result, lagMiss float64) {
	gaps, wander := cmp.Or(kind.gaps, [2]float64{2, 20}), drift(steady)
	sets, ahead := c.launch(random, gaps[0], gaps[1])
	for i := 0; kind.outBy > 0 && i < len(sets); i++ {
		seconds := between(random, -kind.outBy, kind.outBy)
		sets[i].MeanAnomaly += seconds * sets[i].MeanMotion * 360 / 86400
		ahead[sets[i].NORAD] += seconds
	}
	if kind.unlisted {
		sets = slices.DeleteFunc(sets, func(set formats.Set) bool { return set.NORAD == ours })
	}
	if kind.drift != nil {
		wander = kind.drift(random)
	}
	points := c.hear(random, cmp.Or(kind.noise, 100), wander)
	if kind.spoil != nil {
		points = kind.spoil(random, points)
	}
	result := identify(t, points, sets...)
	if result.Fits[0].Lag == nil {
		return result, math.Inf(1)
	}
	return result, *result.Fits[0].Lag - ahead[result.Fits[0].NORAD]
}
