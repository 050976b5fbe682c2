package sgp4

import "math"

// The Earth of WGS-72.
const (
	earthRadiusKm = 6378.135
	earthGM       = 398600.8 // km³/s²

	j2 = 0.001082616    // the equatorial bulge
	j3 = -0.00000253881 // the pear shape
	j4 = -0.00000165597
)

const (
	degree        = math.Pi / 180
	minutesPerDay = 1440
)

// ke is √GM in Earth radii and minutes.
var ke = 60 * math.Sqrt(earthGM/cube(earthRadiusKm))

// semiMajorAxisFor and meanMotionFor are Kepler's third law, both ways.
func semiMajorAxisFor(meanMotion float64) float64 { return math.Cbrt(square(ke / meanMotion)) }
func meanMotionFor(semiMajorAxis float64) float64 { return ke / math.Sqrt(cube(semiMajorAxis)) }

// angle is an angle held as its sine and cosine.
type angle struct{ sin, cos float64 }

func angleOf(radians float64) angle {
	sin, cos := math.Sincos(radians)
	return angle{sin, cos}
}

func (a angle) plus(b angle) angle {
	return angle{sin: a.sin*b.cos + a.cos*b.sin, cos: a.cos*b.cos - a.sin*b.sin}
}

func (a angle) minus(b angle) angle { return a.plus(angle{-b.sin, b.cos}) }

// wrap takes whole turns off an angle, leaving it between −π and π.
func wrap(radians float64) float64 {
	return radians - 2*math.Pi*math.Round(radians/(2*math.Pi))
}

func square(x float64) float64 { return x * x }
func cube(x float64) float64   { return x * x * x }

// polynomial returns c[0] + c[1]·x + c[2]·x² + ...
func polynomial(x float64, c ...float64) float64 {
	sum := 0.0
	for i := len(c) - 1; i >= 0; i-- {
		sum = sum*x + c[i]
	}
	return sum
}
