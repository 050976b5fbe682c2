package sgp4

// The pull of each lump of the gravity field is a product, in Kaula's
// notation: the lump's size, of degree l and order m; a function Flmp of the
// inclination; and a function Glpq of the eccentricity.

// pullOfDegree is the factor common to the harmonics of degree l.
func (o epochOrbit) pullOfDegree(l int) float64 {
	pull := 3 * square(o.meanMotion)
	for range l {
		pull /= o.semiMajorAxis
	}
	return pull
}

// synchronousHarmonics are those that act on a 24-hour orbit.
func synchronousHarmonics(o epochOrbit) []harmonic {
	const (
		size22, longitude22 = 1.7891679e-6, 2.8843198
		size31, longitude31 = 2.1460748e-6, 0.13130908
		size33, longitude33 = 2.2123015e-7, 0.37448087
	)
	sin, cos := o.tilt.sin, o.tilt.cos
	f220 := 0.75 * square(1+cos)
	f311 := 0.9375*square(sin)*(1+3*cos) - 0.75*(1+cos)
	f330 := 1.875 * cube(1+cos)

	e2 := square(o.eccentricity)
	g200 := polynomial(e2, 1, -2.5, 0.8125)
	g310 := polynomial(e2, 1, 2)
	g300 := polynomial(e2, 1, -6, 6.60937)

	return []harmonic{
		// amplitude, multiple of ω, multiple of λ, phase
		{1 * o.pullOfDegree(3) * size31 * f311 * g310, 0, 1, 1 * longitude31},
		{2 * o.pullOfDegree(2) * size22 * f220 * g200, 0, 2, 2 * longitude22},
		{3 * o.pullOfDegree(3) * size33 * f330 * g300, 0, 3, 3 * longitude33},
	}
}

// halfDayHarmonics are those that act on an eccentric 12-hour orbit, such as a
// Molniya's.
func halfDayHarmonics(o epochOrbit) []harmonic {
	const (
		size22, phase22 = 1.7891679e-6, 5.7686396
		size32, phase32 = 3.7393792e-7, 0.95240898
		size44, phase44 = 7.3636953e-9, 1.8014998
		size52, phase52 = 1.1428639e-7, 1.0508330
		size54, phase54 = 2.1765803e-9, 4.4108898
	)
	sin, cos, sin2 := o.tilt.sin, o.tilt.cos, square(o.tilt.sin)
	f220 := 0.75 * square(1+cos)
	f221 := 1.5 * sin2
	f321 := 1.875 * sin * polynomial(cos, 1, -2, -3)
	f322 := -1.875 * sin * polynomial(cos, 1, 2, -3)
	f441 := 35 * sin2 * f220
	f442 := 39.375 * square(sin2)
	f522 := 9.84375 * sin * (sin2*polynomial(cos, 1, -2, -5) + 0.33333333*polynomial(cos, -2, 4, 6))
	f523 := sin * (4.92187512*sin2*polynomial(cos, -2, -4, 10) + 6.56250012*polynomial(cos, 1, 2, -3))
	f542 := 29.53125 * sin * polynomial(cos, 2, -8, -12, 8, 10)
	f543 := 29.53125 * sin * polynomial(cos, -2, -8, 12, 8, -10)
	g := fitEccentricity(o.eccentricity)

	return []harmonic{
		// amplitude, multiple of ω, multiple of λ, phase
		{o.pullOfDegree(2) * size22 * f220 * g.g201, 2, 1, phase22},
		{o.pullOfDegree(2) * size22 * f221 * g.g211, 0, 1, phase22},
		{o.pullOfDegree(3) * size32 * f321 * g.g310, 1, 1, phase32},
		{o.pullOfDegree(3) * size32 * f322 * g.g322, -1, 1, phase32},
		{o.pullOfDegree(5) * size52 * f522 * g.g520, 1, 1, phase52},
		{o.pullOfDegree(5) * size52 * f523 * g.g532, -1, 1, phase52},
		{2 * o.pullOfDegree(4) * size44 * f441 * g.g410, 2, 2, phase44},
		{2 * o.pullOfDegree(4) * size44 * f442 * g.g422, 0, 2, phase44},
		{2 * o.pullOfDegree(5) * size54 * f542 * g.g521, 1, 2, phase54},
		{2 * o.pullOfDegree(5) * size54 * f543 * g.g533, -1, 2, phase54},
	}
}

type eccentricityFunctions struct {
	g201, g211, g310, g322, g410, g422, g520, g521, g532, g533 float64
}

// fitEccentricity evaluates the report's piecewise fits, which stand in for
// series that converge too slowly at eccentricities above 0.5.
func fitEccentricity(e float64) eccentricityFunctions {
	g := eccentricityFunctions{g201: -0.306 - 0.440*(e-0.64)}
	if e <= 0.65 {
		g.g211 = polynomial(e, 3.616, -13.2470, 16.2900)
		g.g310 = polynomial(e, -19.302, 117.3900, -228.4190, 156.5910)
		g.g322 = polynomial(e, -18.9068, 109.7927, -214.6334, 146.5816)
		g.g410 = polynomial(e, -41.122, 242.6940, -471.0940, 313.9530)
		g.g422 = polynomial(e, -146.407, 841.8800, -1629.014, 1083.4350)
	} else {
		g.g211 = polynomial(e, -72.099, 331.819, -508.738, 266.724)
		g.g310 = polynomial(e, -346.844, 1582.851, -2415.925, 1246.113)
		g.g322 = polynomial(e, -342.585, 1554.908, -2366.899, 1215.972)
		g.g410 = polynomial(e, -1052.797, 4758.686, -7193.992, 3651.957)
		g.g422 = polynomial(e, -3581.690, 16178.110, -24462.770, 12422.520)
	}
	switch {
	case e <= 0.65:
		g.g520 = polynomial(e, -532.114, 3017.977, -5740.032, 3708.2760)
	case e <= 0.715:
		g.g520 = polynomial(e, 1464.74, -4664.75, 3763.64)
	default:
		g.g520 = polynomial(e, -5149.66, 29936.92, -54087.36, 31324.56)
	}
	if e < 0.7 {
		g.g521 = polynomial(e, -822.71072, 4568.6173, -8491.4146, 5337.524)
		g.g532 = polynomial(e, -853.66600, 4690.2500, -8624.7700, 5341.4)
		g.g533 = polynomial(e, -919.22770, 4988.6100, -9064.7700, 5542.21)
	} else {
		g.g521 = polynomial(e, -51752.104, 218913.95, -309468.16, 146349.42)
		g.g532 = polynomial(e, -40023.880, 170470.89, -242699.48, 115605.82)
		g.g533 = polynomial(e, -37995.780, 161616.52, -229838.20, 109377.94)
	}
	return g
}
