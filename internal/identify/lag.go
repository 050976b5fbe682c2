package identify

import (
	"math"
	"slices"

	"github.com/sidsd/sidsd/track"
)

const (
	// longestLag is a third of a low orbit, in seconds. Beyond it, one revolution is mistaken for the next.
	longestLag = 1800
	// lowestHeard allows for refraction, a station on a hill, and a lag that is not quite right.
	lowestHeard track.Degrees = -5
)

// fitLag finds how far the satellite runs behind the candidate's elements: first
// roughly, as if the transmitter were steady, and then with its drift.
func (f *fit) fitLag() {
	if f.lagFitted {
		return
	}
	f.lagFitted = true
	lag, deviation, err := f.roughLag()
	for round := 0; round < 5 && err == nil; round++ {
		var shift float64
		before := deviation
		shift, deviation, err = f.weighLags(lag, deviation)
		if lag += shift; math.Abs(shift) < max(deviation/2, 0.5) && deviation > before/3 && deviation < 3*before {
			break
		}
	}
	if err == nil && math.Abs(lag) <= longestLag && f.inView(lag) {
		f.hasLag, f.lag, f.lagError = true, lag, deviation
	}
}

// inView reports whether the satellite is up for most of each pass, with that lag.
func (f *fit) inView(lag float64) bool {
	return !slices.ContainsFunc(f.passes, func(p *pass) bool {
		look, err := p.station().Look(f.late(p, lag), p.middle())
		return err != nil || look.Elevation < lowestHeard
	})
}

// A tangent is a pass's residuals at some lag, and how they change with one second more.
type tangent struct{ residuals, slope []float64 }

func (f *fit) tangent(p *pass, lag float64) (t tangent, err error) {
	const step = 0.1 // seconds
	if t.residuals, err = f.residuals(p, lag); err != nil {
		return t, err
	}
	t.slope, err = f.residuals(p, lag+step)
	for i := range t.slope {
		t.slope[i] = (t.slope[i] - t.residuals[i]) / step
	}
	return t, err
}

// roughLag is a least-squares fit by Gauss and Newton's steps, to a few points of each pass.
func (f *fit) roughLag() (lag, deviation float64, _ error) {
	const longestStep = 120 // seconds, which is about the width of a Doppler curve's steep part
	sparse := make([]*pass, len(f.passes))
	for i, p := range f.passes {
		sparse[i] = &pass{points: thin(p.points, 16)}
	}
	// Far from its own pass a curve is flat, and shows no way. So the fit starts with the object in view.
	for !f.inView(lag) && math.Abs(lag) <= longestLag {
		if lag = -lag; lag >= 0 {
			lag += longestStep
		}
	}
	for range 20 {
		var squares, cross, slopes float64
		for _, p := range sparse {
			t, err := f.tangent(p, lag)
			if err != nil {
				return 0, 0, err
			}
			squares += dot(t.residuals, t.residuals)
			cross += dot(t.residuals, t.slope)
			slopes += dot(t.slope, t.slope)
		}
		slopes += 1e-6 // A geostationary satellite has next to none.
		step := max(-longestStep, min(-cross/slopes, longestStep))
		noise := squares/float64(countPoints(sparse)) + noiseFloor*noiseFloor
		lag, deviation = lag+step, min(math.Sqrt(noise/slopes), longestStep)
		if math.Abs(step) < deviation/2 {
			break
		}
	}
	return lag, deviation, nil
}

// weighLags returns the mean and the standard deviation of the lags around one, by their
// likelihood. It takes the curves for straight there, and looks 20 times the scale to each side.
func (f *fit) weighLags(around, scale float64) (shift, deviation float64, _ error) {
	const steps = 60 // to each side
	step := scale / 3
	var evidence [2*steps + 1]float64
	for _, p := range f.passes {
		t, err := f.tangent(p, around)
		if err != nil {
			return 0, 0, err
		}
		terms, termSlopes := p.terms(t.residuals), p.terms(t.slope)
		rest, restSlope := p.withoutDrift(t.residuals), p.withoutDrift(t.slope)
		squares, cross, slopes := dot(rest, rest), dot(rest, restSlope), dot(restSlope, restSlope)
		for i := range evidence {
			by, moved := float64(i-steps)*step, terms
			addScaled(moved[:], by, termSlopes[:])
			evidence[i] += p.evidence(moved, max(0, squares+2*by*cross+by*by*slopes))
		}
	}
	highest := slices.Max(evidence[:])
	var total, first, second float64
	for i, value := range evidence {
		by, likelihood := float64(i-steps)*step, math.Exp(value-highest)
		total, first, second = total+likelihood, first+likelihood*by, second+likelihood*by*by
	}
	shift = first / total
	return shift, min(math.Sqrt(max(second/total-shift*shift, step*step/4)), longestLag), nil
}
