// Package sgp4 predicts where an Earth satellite is from its mean elements. It
// follows Spacetrack Report No. 3 (Hoots and Roehrich, 1980) with the
// corrections of Vallado, Crawford, Hujsak and Kelso (AIAA 2006-6753), on the
// WGS-72 constants that published elements are fitted with.
//
// A prediction carries the elements through these steps, one file each:
//
//	secular.go     the steady drift that the Earth's bulge causes
//	drag.go        the atmosphere
//	lunarsolar.go  the Sun and the Moon (deep space only; see also thirdbody.go)
//	resonance.go   12- and 24-hour orbits in step with the Earth (deep space only)
//	periodics.go   the bulge's effects that come and go, and Kepler's equation
//
// Deep space means a period of 225 minutes or more. Inside the package,
// lengths are in Earth radii, times in minutes and angles in radians, and t is
// the time since the epoch. Short names such as c1 and xi are the report's.
//
// No Go library would do. github.com/akhenakh/sgp4, at commit 8ee03fc, lacks the
// deep-space model that QO-100 needs, and takes the Earth's rotation in turns a
// day for radians a second, which puts Doppler out by megahertz.
// github.com/joshuaferrara/go-satellite accepts only whole seconds, which costs
// up to 363 Hz at 437 MHz, and ends the process on a bad TLE.
package sgp4

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/sidsd/sidsd/track/internal/earth"
)

// ErrDecayed means that the elements put the satellite less than 80 km up, or
// that drag has brought its orbit down by the time asked for.
var ErrDecayed = errors.New("the satellite has re-entered according to its elements; if it still flies, get newer ones")

var errNoOrbit = errors.New("the elements describe no closed orbit at this time; get ones with a nearer epoch")

const (
	deepSpacePeriod = 225 // minutes

	// decayRadius is 80 km up. Nothing stays in orbit there, but the model
	// would go on giving positions right down to the ground.
	decayRadius = 1 + 80/earthRadiusKm
)

// Vector is a vector in the TEME frame: Z points to the true north pole, and X
// to the mean equinox, of the moment in question.
type Vector struct{ X, Y, Z float64 }

// State is where a satellite is and how it moves, seen from the Earth's centre.
type State struct {
	Position Vector // km
	Velocity Vector // km/s
}

// Propagator predicts one satellite from one element set. It is immutable, and
// so safe for concurrent use.
type Propagator struct {
	epoch   time.Time
	initial epochOrbit
	gravity secularRates
	drag    drag

	lunarSolar *lunarSolar // nil near the Earth
	resonance  *resonance  // nil unless the orbit is resonant
}

// New prepares a propagator. It fails if the elements describe no orbit.
func New(elements Elements) (*Propagator, error) {
	if err := elements.validate(); err != nil {
		return nil, err
	}
	initial := newEpochOrbit(elements)
	deepSpace := 2*math.Pi/initial.meanMotion >= deepSpacePeriod

	p := &Propagator{epoch: elements.Epoch, initial: initial, gravity: newSecularRates(initial)}
	p.drag = newDrag(initial, elements.BStar, deepSpace)
	if deepSpace {
		// The published model holds the epoch as a Julian date in one float64,
		// good to 40 µs. Rounding alike keeps the highest orbits to its figures.
		julianDate := earth.J2000 + earth.Days(elements.Epoch)
		p.lunarSolar = newLunarSolar(initial, julianDate)
		p.resonance = newResonance(initial, p.gravity, p.lunarSolar.rates, earth.SiderealAngle(julianDate-earth.J2000))
	}
	if _, err := p.addPeriodics(initial.orbit, 0); err != nil {
		return nil, fmt.Errorf("mean motion %g rev/day and eccentricity %g give no orbit even at their epoch; "+
			"get a fresh element set",
			elements.MeanMotion, elements.Eccentricity)
	}
	return p, nil
}

// At returns the state at a time before or after the epoch. It allocates
// nothing. The error is ErrDecayed if the satellite is down by then.
func (p *Propagator) At(when time.Time) (State, error) {
	t := when.Sub(p.epoch).Minutes()
	mean, err := p.meanOrbit(t)
	if err != nil {
		return State{}, err
	}
	if mean.semiMajorAxis < decayRadius {
		return State{}, ErrDecayed
	}
	now, err := p.addPeriodics(mean, t)
	if err != nil {
		return State{}, err
	}
	if now.radius < decayRadius {
		return State{}, ErrDecayed
	}
	return now.state(), nil
}

// meanOrbit applies the effects that build up with time.
func (p *Propagator) meanOrbit(t float64) (orbit, error) {
	mean := p.gravity.advance(p.initial.orbit, t)
	mean = p.drag.turn(mean, t)
	loss := p.drag.loss(mean, t)
	if p.lunarSolar != nil {
		mean = p.lunarSolar.rates.advance(mean, t)
	}
	if p.resonance != nil {
		mean = p.resonance.apply(mean, t)
	}
	return loss.apply(mean)
}

// addPeriodics applies the effects that come and go.
func (p *Propagator) addPeriodics(mean orbit, t float64) (osculating, error) {
	if p.lunarSolar == nil {
		return osculate(mean, p.initial.tilt)
	}
	mean = p.lunarSolar.addPeriodics(mean, t)
	return osculate(mean, angleOf(mean.inclination))
}
