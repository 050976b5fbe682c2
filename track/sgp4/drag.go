package sgp4

import "math"

const (
	// Below this perigee height, and in deep space, only the leading terms apply.
	fullDragPerigeeKm = 220
	// Below this eccentricity the terms that divide by it are left out.
	nearlyCircular = 1e-4
)

// drag holds the atmosphere's effects. It shrinks and rounds the orbit, and the
// satellite, being lower, runs ahead. A term that does not apply is zero.
type drag struct {
	shrink   [5]float64 // √(a/a₀), as a polynomial in t
	lead     [6]float64 // gain in mean anomaly, as a polynomial in t
	nodeLag  float64    // change of the node, per t²
	rounding float64    // loss of eccentricity, per t

	// The air is thickest at perigee, so these depend on the mean anomaly M.
	roundingSwing float64 // loss of eccentricity, per sin M
	slipRate      float64 // angle that passes from the perigee to M, per t
	slipSwing     float64 // the same, per (1 + η cos M)³
	eta           float64
	epochAnomaly  angle
}

// atmosphere is the model's air as one orbit meets it. Its density at radius r
// goes as ((q₀ − s)/(r − s))⁴.
type atmosphere struct {
	s       float64
	xi      float64 // ξ = 1/(a − s)
	eta     float64 // η = a·e·ξ
	psi2    float64 // ψ² = |1 − η²|
	density float64 // at r = a
	peaked  float64 // density/ψ⁷, which allows for the dip to perigee
}

func newAtmosphere(o epochOrbit) atmosphere {
	// s is 78 km up, unless that would bring it close to a low perigee.
	const q0Km = 120
	sKm := min(max(o.perigeeHeightKm()-78, 20), 78)

	air := atmosphere{s: 1 + sKm/earthRadiusKm}
	air.xi = 1 / (o.semiMajorAxis - air.s)
	air.eta = o.semiMajorAxis * o.eccentricity * air.xi
	air.psi2 = math.Abs(1 - square(air.eta))
	air.density = math.Pow((q0Km-sKm)/earthRadiusKm*air.xi, 4)
	air.peaked = air.density / math.Pow(air.psi2, 3.5)
	return air
}

func (o epochOrbit) perigeeHeightKm() float64 {
	return (o.semiMajorAxis*(1-o.eccentricity) - 1) * earthRadiusKm
}

// c2 is the rate at which the orbit shrinks, per unit of B*.
func (air atmosphere) c2(o epochOrbit) float64 {
	eta2, eEta := square(air.eta), o.eccentricity*air.eta
	sphere := o.semiMajorAxis * (1 + 1.5*eta2 + eEta*(4+eta2))
	bulge := 0.375 * j2 * air.xi / air.psi2 * (3*square(o.tilt.cos) - 1) * polynomial(eta2, 8, 24, 3)
	return air.peaked * o.meanMotion * (sphere + bulge)
}

// c3 is the rate at which drag and J3 together turn the perigee.
func (air atmosphere) c3(o epochOrbit) float64 {
	return -2 * air.density * air.xi * (j3 / j2) * o.meanMotion * o.tilt.sin / o.eccentricity
}

// c4 is the steady loss of eccentricity.
func (air atmosphere) c4(o epochOrbit) float64 {
	eta2, eEta := square(air.eta), o.eccentricity*air.eta
	sphere := air.eta*(2+0.5*eta2) + o.eccentricity*(0.5+2*eta2)
	byInclination := -3 * (3*square(o.tilt.cos) - 1) * (1 - 2*eEta + eta2*(1.5-0.5*eEta))
	byPerigee := 0.75 * square(o.tilt.sin) * (2*eta2 - eEta*(1+eta2)) * math.Cos(2*o.perigee)
	bulge := j2 * air.xi / (o.semiMajorAxis * air.psi2) * (byInclination + byPerigee)
	return 2 * o.meanMotion * air.peaked * o.semiLatusRectum() * (sphere - bulge)
}

// c5 is the swing of the eccentricity within one revolution.
func (air atmosphere) c5(o epochOrbit) float64 {
	eta2, eEta := square(air.eta), o.eccentricity*air.eta
	return 2 * air.peaked * o.semiLatusRectum() * (1 + 2.75*(eta2+eEta) + eEta*eta2)
}

func newDrag(o epochOrbit, bStar float64, deepSpace bool) drag {
	air := newAtmosphere(o)
	a, n := o.semiMajorAxis, o.meanMotion
	c1 := bStar * air.c2(o)
	d := drag{
		shrink:   [5]float64{1, -c1},
		lead:     [6]float64{2: n * 1.5 * c1},
		nodeLag:  -3.5 * square(o.beta) * o.j2Rate() * o.tilt.cos * c1,
		rounding: bStar * air.c4(o),
	}
	if deepSpace || o.perigeeHeightKm() < fullDragPerigeeKm {
		return d
	}

	// The orbit sinks into thicker air, so the decay speeds up.
	d2 := 4 * a * air.xi * square(c1)
	d3 := 4.0 / 3 * a * square(air.xi) * (17*a + air.s) * cube(c1)
	d4 := 2.0 / 3 * square(a) * cube(air.xi) * (221*a + 31*air.s) * square(square(c1))
	d.shrink = [5]float64{1, -c1, -d2, -d3, -d4}
	d.lead[3] = n * (d2 + 2*square(c1))
	d.lead[4] = n * (3*d3 + 12*c1*d2 + 10*cube(c1)) / 4
	d.lead[5] = n * (3*d4 + 12*c1*d3 + 6*square(d2) + 15*square(c1)*(2*d2+square(c1))) / 5

	d.eta, d.epochAnomaly = air.eta, angleOf(o.anomaly)
	d.roundingSwing = bStar * air.c5(o)
	if o.eccentricity > nearlyCircular {
		d.slipRate = bStar * air.c3(o) * math.Cos(o.perigee)
		d.slipSwing = -2.0 / 3 * bStar * air.density / (o.eccentricity * air.eta)
	}
	return d
}

// turn applies drag's effect on the directions of the node and the perigee.
func (d *drag) turn(o orbit, t float64) orbit {
	swing := cube(1+d.eta*math.Cos(o.anomaly)) - cube(1+d.eta*d.epochAnomaly.cos)
	slip := d.slipRate*t + d.slipSwing*swing
	o.anomaly += slip
	o.perigee -= slip
	o.node += d.nodeLag * square(t)
	return o
}

// dragLoss is what drag has done to the orbit's size and shape by some time.
// It is applied after the resonance, which would otherwise overwrite it.
type dragLoss struct {
	shrink, rounding, lead float64
}

func (d *drag) loss(o orbit, t float64) dragLoss {
	return dragLoss{
		shrink:   polynomial(t, d.shrink[:]...),
		rounding: d.rounding*t + d.roundingSwing*(math.Sin(o.anomaly)-d.epochAnomaly.sin),
		lead:     polynomial(t, d.lead[:]...),
	}
}

func (l dragLoss) apply(o orbit) (orbit, error) {
	const (
		leastEccentricity = 1e-6
		overshoot         = -0.001 // how far past circular the model tolerates
	)
	o.eccentricity -= l.rounding
	// Past zero, the square below would lift a fallen satellite back into orbit.
	if l.shrink <= 0 || o.eccentricity < overshoot {
		return orbit{}, ErrDecayed
	}
	if o.meanMotion <= 0 || o.eccentricity >= 1 {
		return orbit{}, errNoOrbit
	}
	o.eccentricity = max(o.eccentricity, leastEccentricity)
	o.semiMajorAxis *= square(l.shrink)
	o.meanMotion = meanMotionFor(o.semiMajorAxis)
	o.anomaly += l.lead
	return o, nil
}
