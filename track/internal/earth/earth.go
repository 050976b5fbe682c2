// Package earth says how far the Earth has turned, which both the propagator
// and the station need to know.
package earth

import (
	"math"
	"time"
)

// RotationRate is the Earth's spin against the stars, in radians per second.
const RotationRate = 7.29211514668855e-5

// J2000 is the Julian date from which Days counts: noon on 1 January 2000.
const J2000 = 2451545.0

const (
	secondsPerDay = 86400
	j2000Unix     = 946728000
)

// Days returns the days from J2000 to t. It takes UTC for UT1; the two stay
// within 0.9 s of each other.
func Days(t time.Time) float64 {
	return (float64(t.Unix()-j2000Unix) + float64(t.Nanosecond())/1e9) / secondsPerDay
}

// SiderealAngle returns Greenwich mean sidereal time (IAU 1982), in radians
// from 0 to 2π, at the given days from J2000.
func SiderealAngle(days float64) float64 {
	centuries := days / 36525
	seconds := 67310.54841 + centuries*(8640184.812866+centuries*(0.093104-centuries*6.2e-6))
	turns := days + seconds/secondsPerDay
	return 2 * math.Pi * (turns - math.Floor(turns))
}
