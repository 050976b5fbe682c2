package identify

import (
	"math"
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/sgp4"
)

// A fit is one candidate against all the passes.
type fit struct {
	*Candidate
	passes []*pass

	// With its elements as they are:
	carriers []float64 // the transmitter's frequency in each pass
	rms      float64
	swing    float64 // the RMS of its curves about their means
	evidence float64 // the logarithm of the likelihood; only differences mean something

	// Set by fitLag:
	lagFitted, hasLag bool
	lag, lagError     float64 // seconds
}

func newFit(c *Candidate, passes []*pass) (*fit, error) {
	f := &fit{Candidate: c, passes: passes}
	var squares, swings float64
	for _, p := range passes {
		curve, err := f.curve(p, 0)
		if err != nil {
			return nil, err
		}
		carrier, residuals := p.against(curve)
		rest := p.withoutDrift(residuals)
		f.carriers = append(f.carriers, carrier)
		f.evidence += p.evidence(p.terms(residuals), dot(rest, rest))
		squares += dot(residuals, residuals)
		addScaled(curve, -dot(curve, p.shapes[0]), p.shapes[0])
		swings += carrier * carrier * dot(curve, curve)
	}
	n := float64(countPoints(passes))
	f.rms, f.swing = math.Sqrt(squares/n), math.Sqrt(swings/n)
	return f, nil
}

// late is an orbit that runs behind its elements. The Earth turns on meanwhile,
// which a mere shift of the curve in time would miss.
type late struct {
	track.Orbit
	by time.Duration
}

func (l late) At(t time.Time) (sgp4.State, error) { return l.Orbit.At(t.Add(-l.by)) }

func (f *fit) late(p *pass, lag float64) track.Orbit {
	orbit, _ := f.orbit(p)
	return late{orbit, time.Duration(lag * float64(time.Second))}
}

// dopplerFactor is what a carrier's frequency is multiplied by.
func dopplerFactor(look track.Look) float64 {
	const fine = 1e15 // a carrier that makes nothing of Doppler's rounding to the hertz
	return float64(look.Doppler(fine)) / fine
}

// curve returns the Doppler factor at each point of a pass.
func (f *fit) curve(p *pass, lag float64) ([]float64, error) {
	orbit, factors := f.late(p, lag), make([]float64, len(p.points))
	for i, point := range p.points {
		look, err := p.station().Look(orbit, point.Time)
		if err != nil {
			return nil, err
		}
		factors[i] = dopplerFactor(look)
	}
	return factors, nil
}

// against returns the carrier that brings a curve nearest to a pass's points, and their distances from it.
func (p *pass) against(curve []float64) (carrier float64, residuals []float64) {
	residuals = make([]float64, len(curve))
	for i, point := range p.points {
		residuals[i] = point.Frequency
	}
	carrier = dot(residuals, curve) / dot(curve, curve)
	addScaled(residuals, -carrier, curve)
	return carrier, residuals
}

func (f *fit) residuals(p *pass, lag float64) ([]float64, error) {
	curve, err := f.curve(p, lag)
	if err != nil {
		return nil, err
	}
	_, residuals := p.against(curve)
	return residuals, nil
}

// downlink is the mean carrier. Of a satellite's several downlinks, it is the one of the longest pass.
func (f *fit) downlink() track.Hertz {
	longest := 0
	for i, p := range f.passes {
		if len(p.points) > len(f.passes[longest].points) {
			longest = i
		}
	}
	var sum, points float64
	for i, carrier := range f.carriers {
		if math.Abs(carrier-f.carriers[longest]) < downlinkGap*carrier {
			n := float64(len(f.passes[i].points))
			sum, points = sum+n*carrier, points+n
		}
	}
	return track.Hertz(math.Round(sum / points))
}

func (f *fit) public() Fit {
	out := Fit{
		NORAD: f.NORAD, Name: f.Name, Points: countPoints(f.passes),
		Downlink: f.downlink(), RMS: math.Round(10*f.rms) / 10,
	}
	if f.hasLag {
		out.Lag, out.LagError = new(display.Hundredths(f.lag)), new(display.Hundredths(f.lagError))
	}
	return out
}
