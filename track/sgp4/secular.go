package sgp4

// secularRates are steady changes of the elements, per minute.
type secularRates struct {
	eccentricity, inclination, node, perigee, anomaly float64
}

// newSecularRates returns the satellite's own motion plus the drift that the
// Earth's bulge causes. Each rate has a term in J2, one in J2² and one in J4;
// the anomaly's J4 term is too small for the model.
func newSecularRates(o epochOrbit) secularRates {
	theta, theta2 := o.tilt.cos, square(o.tilt.cos)
	p2 := square(o.semiLatusRectum())
	byJ2 := o.j2Rate()
	byJ2Squared := byJ2 * j2 / (2 * p2)
	byJ4 := -15.0 / 32 * j4 * o.meanMotion / square(p2)

	return secularRates{
		anomaly: o.meanMotion +
			byJ2*o.beta*(3*theta2-1)/2 +
			byJ2Squared*o.beta*polynomial(theta2, 13, -78, 137)/16,
		perigee: byJ2*(5*theta2-1)/2 +
			byJ2Squared*polynomial(theta2, 7, -114, 395)/16 +
			byJ4*polynomial(theta2, 3, -36, 49),
		node: -byJ2*theta +
			byJ2Squared*theta*(4-19*theta2)/2 +
			byJ4*theta*2*(3-7*theta2),
	}
}

func (o epochOrbit) semiLatusRectum() float64 { return o.semiMajorAxis * square(o.beta) }

// j2Rate is how fast J2 would turn the node westward if the orbit lay in the
// equator. It sets the scale of all the secular rates.
func (o epochOrbit) j2Rate() float64 {
	return 1.5 * j2 * o.meanMotion / square(o.semiLatusRectum())
}

func (r secularRates) advance(o orbit, t float64) orbit {
	o.eccentricity += r.eccentricity * t
	o.inclination += r.inclination * t
	o.node += r.node * t
	o.perigee += r.perigee * t
	o.anomaly += r.anomaly * t
	return o
}
