package sgp4

import (
	"math"

	"github.com/sidsd/sidsd/track/internal/earth"
)

const (
	earthSpin     = earth.RotationRate * 60 // radians per minute
	resonanceStep = 720                     // minutes
)

// resonance follows an orbit that goes round once or twice a day. It meets the
// same lumps of the Earth's gravity on every turn, so their pulls add up. They
// depend on the slowly moving resonant longitude
//
//	λ = M + perigees·ω + revolutions·(Ω − sidereal angle)
//
// and change the mean motion, which in turn moves λ, like a pendulum.
type resonance struct {
	revolutions float64 // per day
	perigees    float64 // 1 for a 24-hour orbit, 0 for a 12-hour one
	harmonics   []harmonic

	start                pendulum
	drift                float64 // dλ/dt less the mean motion
	sidereal             float64 // at the epoch
	perigee, perigeeRate float64
}

type pendulum struct{ longitude, meanMotion float64 }

// harmonic adds amplitude·sin(perigees·ω + longitudes·λ − phase) to the rate
// of change of the mean motion.
type harmonic struct {
	amplitude, perigees, longitudes, phase float64
}

// newResonance returns nil for an orbit that is not resonant.
func newResonance(o epochOrbit, gravity, lunarSolar secularRates, sidereal float64) *resonance {
	r := &resonance{sidereal: sidereal, perigee: o.perigee, perigeeRate: gravity.perigee}
	switch n := o.meanMotion; {
	case n > 0.0034906585 && n < 0.0052359877: // 0.8 to 1.2 revolutions a day
		r.revolutions, r.perigees, r.harmonics = 1, 1, synchronousHarmonics(o)
	case n >= 0.00826 && n <= 0.00924 && o.eccentricity >= 0.5: // about 1.9 to 2.1
		r.revolutions, r.perigees, r.harmonics = 2, 0, halfDayHarmonics(o)
	default:
		return nil
	}
	r.start = pendulum{
		longitude:  o.anomaly + r.offset(o.perigee, o.node, sidereal),
		meanMotion: o.meanMotion,
	}
	r.drift = gravity.anomaly + lunarSolar.anomaly - o.meanMotion +
		r.offset(gravity.perigee+lunarSolar.perigee, gravity.node+lunarSolar.node, earthSpin)
	return r
}

// offset is λ − M. Being linear, it serves for rates as well as for angles.
func (r *resonance) offset(perigee, node, sidereal float64) float64 {
	return r.perigees*perigee + r.revolutions*(node-sidereal)
}

// apply replaces the orbit's mean motion and anomaly with the integrated ones.
// It starts from the epoch on every call: that costs two steps for each day of
// the elements' age, and leaves nothing to share between calls.
func (r *resonance) apply(o orbit, t float64) orbit {
	now, reached := r.start, 0.0
	for step := math.Copysign(resonanceStep, t); math.Abs(t-reached) >= resonanceStep; reached += step {
		now = r.step(now, reached, step)
	}
	now = r.step(now, reached, t-reached)

	o.meanMotion = now.meanMotion
	o.semiMajorAxis = semiMajorAxisFor(now.meanMotion)
	o.anomaly = now.longitude - r.offset(o.perigee, o.node, r.sidereal+earthSpin*t)
	return o
}

// step moves the pendulum from t to t+dt by a second-order Taylor series.
func (r *resonance) step(p pendulum, t, dt float64) pendulum {
	perigee := r.perigee + r.perigeeRate*t
	speed := p.meanMotion + r.drift
	var acceleration, jerk float64
	for _, h := range r.harmonics {
		phase := angleOf(h.perigees*perigee + h.longitudes*p.longitude - h.phase)
		acceleration += h.amplitude * phase.sin
		jerk += h.amplitude * phase.cos * h.longitudes * speed
	}
	return pendulum{
		longitude:  p.longitude + speed*dt + acceleration*square(dt)/2,
		meanMotion: p.meanMotion + acceleration*dt + jerk*square(dt)/2,
	}
}
