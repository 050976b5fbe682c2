// Package track says when a satellite passes a ground station, where it appears,
// and on what frequency it is heard there.
//
// Package track/elements reads element sets, and track/sgp4 makes an Orbit of
// one.
package track

import (
	"math"
	"time"

	"github.com/sidsd/sidsd/track/sgp4"
)

// Hertz is a frequency. It has 64 bits because 10 GHz overflows a 32-bit int.
type Hertz int64

// Degrees is an angle.
type Degrees float64

// Metres is a height.
type Metres float64

// Orbit gives a satellite's state at any time, as *sgp4.Propagator does.
type Orbit interface {
	At(time.Time) (sgp4.State, error)
}

// Look is a satellite as seen from a station. It is geometric: refraction and
// the signal's travel time are left out.
type Look struct {
	Azimuth   Degrees // clockwise from true north, 0 up to 360
	Elevation Degrees // negative below the horizon
	Range     float64 // km
	RangeRate float64 // km/s, positive while the satellite recedes
}

const speedOfLight = 299792.458 // km/s

// Doppler returns the frequency, to the nearest hertz, on which the station
// hears a carrier that the satellite sends.
func (l Look) Doppler(carrier Hertz) Hertz {
	return carrier - Hertz(math.Round(float64(carrier)*l.RangeRate/speedOfLight))
}

func (d Degrees) radians() float64 { return float64(d) * (math.Pi / 180) }

func degrees(radians float64) Degrees { return Degrees(radians * (180 / math.Pi)) }
