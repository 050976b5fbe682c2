package sgp4

import "math"

const (
	// Within this angle of the equator, the node's secular drift is left out.
	nearlyEquatorial = 5.2359877e-2 // 3°
	// Below this inclination, periodics are added in Lyddane's form.
	lyddaneInclination = 0.2
)

// lunarSolar holds what the Sun and the Moon do to a deep-space orbit.
type lunarSolar struct {
	rates     secularRates
	sun, moon pull
}

// pull is one body's tide summed along the body's own orbit: a steady drift,
// and waves in its true anomaly f.
type pull struct {
	body               thirdBody
	drift              shift // per minute
	cos2f, sin2f, sinf shift // amplitudes
}

func newPull(body thirdBody, o epochOrbit) pull {
	// A quadratic form in the direction is mean + A·cos 2f + B·sin 2f, so its
	// values at 0°, 45° and 90° fix it. Summed over f, A gives the wave in
	// sin 2f and B the one in cos 2f.
	at0 := body.tide(o, body.direction(o, 0))
	at45 := body.tide(o, body.direction(o, 45*degree))
	at90 := body.tide(o, body.direction(o, 90*degree))
	uniform := body.uniformTide(o)
	var zero shift
	mean := zero.add(0.5, at0).add(0.5, at90)

	return pull{
		body:  body,
		drift: zero.add(2*body.meanMotion, mean.add(1, uniform)),
		sin2f: at0.add(-1, mean),
		cos2f: mean.add(-1, at45),
		sinf:  zero.add(6*body.eccentricity, uniform),
	}
}

func (p *pull) periodics(t float64) shift {
	anomaly := p.body.anomaly + p.body.meanMotion*t
	f := angleOf(anomaly + 2*p.body.eccentricity*math.Sin(anomaly))
	twoF := f.plus(f)
	return shift{}.add(twoF.cos, p.cos2f).add(twoF.sin, p.sin2f).add(f.sin, p.sinf)
}

func newLunarSolar(o epochOrbit, julianDate float64) *lunarSolar {
	ls := &lunarSolar{sun: newPull(sunAt(julianDate), o), moon: newPull(moonAt(julianDate), o)}
	drift := ls.sun.drift.add(1, ls.moon.drift)
	ls.rates = secularRates{eccentricity: drift.eccentricity, inclination: drift.inclination, anomaly: drift.anomaly}
	if o.inclination >= nearlyEquatorial && o.inclination <= math.Pi-nearlyEquatorial {
		ls.rates.node = drift.sideways / o.tilt.sin
	}
	ls.rates.perigee = drift.inPlane - o.tilt.cos*ls.rates.node
	return ls
}

// addPeriodics applies the waves that follow the month and the year.
func (ls *lunarSolar) addPeriodics(o orbit, t float64) orbit {
	by := ls.sun.periodics(t).add(1, ls.moon.periodics(t))
	o.eccentricity += by.eccentricity
	o.inclination += by.inclination
	o.anomaly += by.anomaly

	tilt := angleOf(o.inclination)
	if o.inclination >= lyddaneInclination {
		nodeShift := by.sideways / tilt.sin
		o.node += nodeShift
		o.perigee += by.inPlane - tilt.cos*nodeShift
	} else {
		o = shiftNearEquator(o, tilt, by)
	}

	if o.inclination < 0 { // The plane has tipped through the equator: the nodes swap.
		o.inclination = -o.inclination
		o.node += math.Pi
		o.perigee -= math.Pi
	}
	return o
}

// shiftNearEquator is Lyddane's way to move the node and the perigee without
// dividing by sin i: move the orbit's pole, and read the new node off that.
func shiftNearEquator(o orbit, tilt angle, by shift) orbit {
	node := angleOf(o.node)
	lean := tilt.sin + by.inclination*tilt.cos
	newNode := math.Atan2(lean*node.sin+by.sideways*node.cos, lean*node.cos-by.sideways*node.sin)

	// The node enters the perigee as a plain number, so its turn matters: the
	// model keeps its sign, and keeps the new node in the same turn as the old.
	oldNode := math.Mod(o.node, 2*math.Pi)
	nodeShift := wrap(newNode - oldNode)
	o.node = oldNode + nodeShift
	o.perigee += by.inPlane - tilt.cos*nodeShift - by.inclination*oldNode*tilt.sin
	return o
}
