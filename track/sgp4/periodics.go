package sgp4

import "math"

// osculating is the satellite's true place and motion, in polar form.
type osculating struct {
	radius               float64
	fromNode             angle // the argument of latitude, u
	node, inclination    float64
	outward, alongCircle float64 // speeds
}

// osculate turns mean elements into a place. tilt is their inclination.
func osculate(mean orbit, tilt angle) (osculating, error) {
	el := addLongPeriodics(mean, tilt)
	// Written as what must hold, so that NaN fails too.
	closed := mean.eccentricity >= 0 && mean.eccentricity < 1 && el.beta2() > 0
	if !closed {
		return osculating{}, errNoOrbit
	}
	now := el.place(mean.semiMajorAxis)
	now.node, now.inclination = mean.node, mean.inclination
	return addShortPeriodics(now, mean, tilt, el.beta2()), nil
}

// ellipse is an orbit's shape and the satellite's progress round it, measured
// from the node, because a circular orbit has no perigee to measure from.
type ellipse struct {
	ex, ey   float64 // e·cos ω and e·sin ω
	fromNode float64 // M + ω
}

// beta2 is 1 − e².
func (el ellipse) beta2() float64 { return 1 - square(el.ex) - square(el.ey) }

// addLongPeriodics applies J3, whose effect follows the turning of the perigee.
func addLongPeriodics(mean orbit, tilt angle) ellipse {
	const leastDivisor = 1.5e-12 // 1 + cos i is zero at an inclination of 180°
	perigee := angleOf(mean.perigee)
	semiLatusRectum := mean.semiMajorAxis * (1 - square(mean.eccentricity))
	pear := -0.5 * (j3 / j2) * tilt.sin / semiLatusRectum

	ex := mean.eccentricity * perigee.cos
	return ellipse{
		ex:       ex,
		ey:       mean.eccentricity*perigee.sin + pear,
		fromNode: wrap(mean.anomaly + mean.perigee + 0.5*pear*ex*(3+5*tilt.cos)/max(1+tilt.cos, leastDivisor)),
	}
}

// solveKepler finds E + ω by Newton's method.
func (el ellipse) solveKepler() angle {
	const (
		tolerance = 1e-12
		maxRounds = 10
		maxStep   = 0.95 // A full step overshoots when the eccentricity nears 1.
	)
	var solution angle
	guess := el.fromNode
	for range maxRounds {
		solution = angleOf(guess)
		eCosE, eSinE := el.eccentricTerms(solution)
		step := (el.fromNode - (guess - eSinE)) / (1 - eCosE)
		if math.Abs(step) < tolerance {
			break
		}
		guess += min(max(step, -maxStep), maxStep)
	}
	return solution
}

// eccentricTerms returns e·cos E and e·sin E, given E + ω.
func (el ellipse) eccentricTerms(a angle) (eCosE, eSinE float64) {
	return el.ex*a.cos + el.ey*a.sin, el.ex*a.sin - el.ey*a.cos
}

// place is plain two-body motion on the ellipse with semi-major axis a.
func (el ellipse) place(a float64) osculating {
	eccentric := el.solveKepler()
	eCosE, eSinE := el.eccentricTerms(eccentric)
	beta := math.Sqrt(el.beta2())
	radius := a * (1 - eCosE)
	squash := eSinE / (1 + beta)
	speed := ke * math.Sqrt(a) / radius
	return osculating{
		radius: radius,
		fromNode: angle{
			sin: a / radius * (eccentric.sin - el.ey - el.ex*squash),
			cos: a / radius * (eccentric.cos - el.ex + el.ey*squash),
		},
		outward:     speed * eSinE,
		alongCircle: speed * beta,
	}
}

// addShortPeriodics applies J2's ripple: the satellite crosses the bulge twice
// in each revolution, so the terms go with 2u.
func addShortPeriodics(now osculating, mean orbit, tilt angle, beta2 float64) osculating {
	p := mean.semiMajorAxis * beta2
	linear := 0.5 * j2 / p
	angular := linear / p
	twoU := now.fromNode.plus(now.fromNode)
	sin2, cos2 := square(tilt.sin), square(tilt.cos)

	now.radius *= 1 - 1.5*angular*math.Sqrt(beta2)*(3*cos2-1)
	now.radius += 0.5 * linear * sin2 * twoU.cos
	now.fromNode = now.fromNode.minus(angleOf(0.25 * angular * (7*cos2 - 1) * twoU.sin))
	now.node += 1.5 * angular * tilt.cos * twoU.sin
	now.inclination += 1.5 * angular * tilt.cos * tilt.sin * twoU.cos
	now.outward -= mean.meanMotion * linear * sin2 * twoU.sin
	now.alongCircle += mean.meanMotion * linear * (sin2*twoU.cos + 1.5*(3*cos2-1))
	return now
}

// state converts to TEME vectors in kilometres and seconds.
func (now osculating) state() State {
	node, tilt, u := angleOf(now.node), angleOf(now.inclination), now.fromNode
	toNode := Vector{node.cos, node.sin, 0}
	pastNode := Vector{-node.sin * tilt.cos, node.cos * tilt.cos, tilt.sin}
	up := combine(u.cos, toNode, u.sin, pastNode)
	forward := combine(-u.sin, toNode, u.cos, pastNode)

	const kmPerSecond = earthRadiusKm / 60
	return State{
		Position: combine(now.radius*earthRadiusKm, up, 0, forward),
		Velocity: combine(now.outward*kmPerSecond, up, now.alongCircle*kmPerSecond, forward),
	}
}

// combine returns a·v + b·w.
func combine(a float64, v Vector, b float64, w Vector) Vector {
	return Vector{a*v.X + b*w.X, a*v.Y + b*w.Y, a*v.Z + b*w.Z}
}
