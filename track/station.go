package track

import (
	"fmt"
	"math"
	"time"

	"github.com/sidsd/sidsd/track/internal/earth"
	"github.com/sidsd/sidsd/track/sgp4"
)

// The ellipsoid of WGS-84, on which GPS receivers and maps give positions.
const (
	equatorialRadius    = 6378.137 // km
	flattening          = 1 / 298.257223563
	eccentricitySquared = flattening * (2 - flattening)
)

// Station is a place on the Earth, in WGS-84.
type Station struct {
	Latitude, Longitude Degrees // north and east are positive
	Altitude            Metres  // above the ellipsoid
}

// Look returns how the satellite appears from the station at time t. An error
// of the orbit's, such as sgp4.ErrDecayed, is passed on as it is.
func (s Station) Look(orbit Orbit, t time.Time) (Look, error) {
	if err := s.validate(); err != nil {
		return Look{}, err
	}
	satellite, err := orbit.At(t)
	if err != nil {
		return Look{}, err
	}
	here := s.horizonAt(t)
	offset := difference(satellite.Position, here.Position)
	motion := difference(satellite.Velocity, here.Velocity)
	east, north, up := dot(offset, here.east), dot(offset, here.north), dot(offset, here.up)
	distance := math.Sqrt(dot(offset, offset))

	// Atan2 spans ±180°, so take the opposite bearing and turn it round.
	azimuth := degrees(math.Atan2(-east, -north)) + 180
	if azimuth >= 360 {
		azimuth = 0
	}
	return Look{
		Azimuth:   azimuth,
		Elevation: degrees(math.Atan2(up, math.Hypot(east, north))),
		Range:     distance,
		RangeRate: dot(offset, motion) / distance,
	}, nil
}

func (s Station) validate() error {
	finite := func(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
	if s.Latitude >= -90 && s.Latitude <= 90 && finite(float64(s.Longitude)) && finite(float64(s.Altitude)) {
		return nil
	}
	return fmt.Errorf("no station can be at latitude %g, longitude %g, altitude %g; "+
		"give degrees (latitude from -90 to 90) and metres",
		s.Latitude, s.Longitude, s.Altitude)
}

// horizon is a station's state and local axes in the satellite's frame, TEME,
// through which the Earth's spin carries it eastward.
type horizon struct {
	sgp4.State
	east, north, up sgp4.Vector
}

func (s Station) horizonAt(t time.Time) horizon {
	sinLat, cosLat := math.Sincos(s.Latitude.radians())
	sinLon, cosLon := math.Sincos(s.Longitude.radians() + earth.SiderealAngle(earth.Days(t)))

	// The vertical meets the Earth's axis this far below the ellipsoid.
	toAxis := equatorialRadius / math.Sqrt(1-eccentricitySquared*sinLat*sinLat)
	height := float64(s.Altitude) / 1000
	fromAxis := (toAxis + height) * cosLat
	fromEquator := (toAxis*(1-eccentricitySquared) + height) * sinLat
	speed := earth.RotationRate * fromAxis

	return horizon{
		State: sgp4.State{
			Position: sgp4.Vector{X: fromAxis * cosLon, Y: fromAxis * sinLon, Z: fromEquator},
			Velocity: sgp4.Vector{X: -speed * sinLon, Y: speed * cosLon},
		},
		east:  sgp4.Vector{X: -sinLon, Y: cosLon},
		north: sgp4.Vector{X: -sinLat * cosLon, Y: -sinLat * sinLon, Z: cosLat},
		up:    sgp4.Vector{X: cosLat * cosLon, Y: cosLat * sinLon, Z: sinLat},
	}
}

func difference(a, b sgp4.Vector) sgp4.Vector {
	return sgp4.Vector{X: a.X - b.X, Y: a.Y - b.Y, Z: a.Z - b.Z}
}

func dot(a, b sgp4.Vector) float64 { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }
