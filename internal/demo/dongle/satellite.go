package dongle

import (
	"fmt"
	"math"
	"time"

	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

// A Satellite is a made-up one, in a low polar orbit that takes it past a station.
type Satellite struct {
	NORAD    int
	Downlink track.Hertz
	Station  track.Station
	Nearest  time.Time     // about when it is highest
	Aside    track.Degrees // of longitude, by which it misses the station
}

// ElementsHeader is the first line of a file of Elements.
const ElementsHeader = "OBJECT_NAME,NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION," +
	"RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR\n"

// Elements returns its line of OMM as CSV.
func (s Satellite) Elements() string {
	days := s.Nearest.Sub(time.Date(2000, time.January, 1, 12, 0, 0, 0, time.UTC)).Hours() / 24
	greenwich := 280.46061837 + 360.98564736629*days
	turn := func(degrees float64) float64 { return degrees - 360*math.Floor(degrees/360) }
	return fmt.Sprintf("SIM-%d,%[1]d,%s,15.20000001,0.0001001,90.0001,%.4f,0,%.4f,0\n", s.NORAD,
		s.Nearest.UTC().Format("2006-01-02T15:04:05.000"),
		turn(greenwich+float64(s.Station.Longitude+s.Aside)), turn(float64(s.Station.Latitude)))
}

// Orbit returns that of its Elements.
func (s Satellite) Orbit() (track.Orbit, error) {
	sets, skipped := elements.Parse([]byte(ElementsHeader + s.Elements()))
	if len(sets) != 1 {
		return nil, fmt.Errorf("satellite %d has no orbit: %v", s.NORAD, skipped)
	}
	return sgp4.New(sets[0].Elements)
}
