package sgp4

import "math"

// thirdBody is the Sun or the Moon, on a fixed ellipse about the Earth.
type thirdBody struct {
	strength     float64 // of its tide; the report calls it C
	meanMotion   float64
	eccentricity float64
	anomaly      float64 // at the satellite's epoch

	tilt, node, perigee angle // referred to the equator
}

// julianDate1900 is the origin of the series for the Sun and the Moon.
const julianDate1900 = 2415020.0

var obliquity = angle{sin: 0.39785416, cos: 0.91744867}

func sunAt(julianDate float64) thirdBody {
	return thirdBody{
		strength:     2.9864797e-6,
		meanMotion:   1.19459e-5,
		eccentricity: 0.01675,
		anomaly:      wrap(6.2565837 + 0.017201977*(julianDate-julianDate1900)),
		tilt:         obliquity,
		node:         angleOf(0),
		perigee:      angle{sin: -0.98088458, cos: 0.1945905},
	}
}

// moonAt refers the Moon's orbit, whose node circles the ecliptic in 18.6
// years, to the equator.
func moonAt(julianDate float64) thirdBody {
	days := julianDate - julianDate1900
	eclipticNode := angleOf(wrap(4.5236020 - 9.2422029e-4*days))
	perigeeLongitude := 5.8351514 + 0.0019443680*days
	meanLongitude := 4.7199672 + 0.22997150*days

	var tilt, node angle
	tilt.cos = 0.91375164 - 0.03568096*eclipticNode.cos
	tilt.sin = math.Sqrt(1 - square(tilt.cos))
	node.sin = 0.089683511 * eclipticNode.sin / tilt.sin
	node.cos = math.Sqrt(1 - square(node.sin))
	equatorToEcliptic := math.Atan2( // measured along the Moon's orbit
		obliquity.sin*eclipticNode.sin/tilt.sin,
		node.cos*eclipticNode.cos+obliquity.cos*node.sin*eclipticNode.sin)

	return thirdBody{
		strength:     4.7968065e-7,
		meanMotion:   1.5835218e-4,
		eccentricity: 0.05490,
		anomaly:      wrap(meanLongitude - perigeeLongitude),
		tilt:         tilt,
		node:         node,
		perigee:      angleOf(perigeeLongitude + equatorToEcliptic).minus(eclipticNode),
	}
}

// direction is a unit vector to a third body, in the frame of the satellite's
// orbit. Its part in the orbital plane is given on two pairs of axes.
type direction struct {
	toNode, pastNode       float64 // along the ascending node, and 90° on
	toPerigee, pastPerigee float64 // along the perigee, and 90° on
	normal                 float64
}

// direction returns where the body stands when it is trueAnomaly past its own
// perigee.
func (b thirdBody) direction(o epochOrbit, trueAnomaly float64) direction {
	fromNode := b.perigee.plus(angleOf(trueAnomaly))
	x, y, north := fromNode.cos, fromNode.sin*b.tilt.cos, fromNode.sin*b.tilt.sin

	var d direction
	d.toNode, y = turnAxes(x, y, angleOf(o.node).minus(b.node))
	d.pastNode, d.normal = turnAxes(y, north, o.tilt)
	d.toPerigee, d.pastPerigee = turnAxes(d.toNode, d.pastNode, angleOf(o.perigee))
	return d
}

// turnAxes gives a point's coordinates on axes turned from x toward y.
func turnAxes(x, y float64, by angle) (float64, float64) {
	return x*by.cos + y*by.sin, y*by.cos - x*by.sin
}

// shift is a change of the elements, in combinations that stay finite for an
// orbit in the equator, which has no node.
type shift struct {
	eccentricity, inclination, anomaly float64

	inPlane  float64 // δω + cos i·δΩ
	sideways float64 // sin i·δΩ
}

// add returns s + weight·other.
func (s shift) add(weight float64, other shift) shift {
	s.eccentricity += weight * other.eccentricity
	s.inclination += weight * other.inclination
	s.anomaly += weight * other.anomaly
	s.inPlane += weight * other.inPlane
	s.sideways += weight * other.sideways
	return s
}

// tide is the body's effect over one revolution of the satellite, in the part
// that depends on its direction d. The report's Z and S coefficients are this
// quadratic form, written out for the two axes of the body's ellipse.
func (b thirdBody) tide(o epochOrbit, d direction) shift {
	scale := b.strength / o.meanMotion
	e2 := square(o.eccentricity)
	perigee := angleOf(o.perigee)

	stretch := 12*square(d.toPerigee) - 3*square(d.pastPerigee)
	inPlane := square(d.toNode) + square(d.pastNode)
	// The pull out of the plane twists the orbit, about the node and across it.
	twist := 3 * scale / o.beta * d.normal
	leverAlong := d.toNode + e2*(4*d.toPerigee*perigee.cos+d.pastPerigee*perigee.sin)
	leverAcross := d.pastNode + e2*(4*d.toPerigee*perigee.sin-d.pastPerigee*perigee.cos)

	return shift{
		eccentricity: -15 * scale * o.eccentricity * o.beta * d.toPerigee * d.pastPerigee,
		inclination:  twist * leverAlong,
		sideways:     twist * leverAcross,
		anomaly:      -scale * (6*inPlane + (1+e2)*stretch),
		inPlane:      scale * o.beta * stretch,
	}
}

// uniformTide is the rest of the effect: the same wherever the body stands.
func (b thirdBody) uniformTide(o epochOrbit) shift {
	scale := b.strength / o.meanMotion
	return shift{
		anomaly: scale * (7 + 3*square(o.eccentricity)),
		inPlane: -3 * scale * o.beta,
	}
}
