// Package intake works out which satellite sent a frame, and tags the frame with
// that satellite's direction and Doppler frequency. Live and replayed frames
// are labelled alike.
package intake

import (
	"errors"
	"fmt"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/track"
)

// Refraction and old elements explain a signal from a little below the horizon.
const lowestElevation track.Degrees = -5

// ClockSlack is how far another computer's clock may be ahead of this one's.
const ClockSlack = 5 * time.Minute

var errApproximate = errors.New("the time is approximate")

// Orbits knows where satellites are.
type Orbits interface {
	// Orbit returns an orbit that can be trusted at t, or says why there is none.
	Orbit(satellite *config.Satellite, t time.Time) (track.Orbit, error)
}

// Rules label frames by a config. They are safe for concurrent use.
type Rules struct {
	Config *config.Config
	Orbits Orbits
}

// NewRecord returns the record of a frame that this station heard, still to be
// labelled. It keeps data.
func (r *Rules) NewRecord(origin string, port int, data []byte, heard time.Time) queue.Record {
	station := r.Config.Station
	return queue.Record{
		Frame: forward.Frame{
			Time: time.UnixMilli(heard.UnixMilli()).UTC(), Data: data, Port: port,
			Callsign: station.Callsign, Latitude: float64(station.Position.Latitude), Longitude: float64(station.Position.Longitude),
		},
		Altitude: float64(station.Position.Altitude),
		Origin:   origin,
	}
}

// Label gives a record its satellite, tags and destinations, or else holds it.
// A satellite that is not nil overrides the rules. The warning, if there is
// one, says why the record has no prediction.
func (r *Rules) Label(record *queue.Record, satellite *config.Satellite) (warning error) {
	if satellite == nil {
		if satellite = r.identify(record); satellite == nil {
			return nil
		}
	}
	record.Held, record.Detail, record.Stamp = "", "", queue.Stamp{}
	record.NORAD, record.Satellite = satellite.NORAD, satellite.Name
	record.Deliveries = make([]queue.Delivery, len(satellite.ForwardTo))
	for i, name := range satellite.ForwardTo {
		record.Deliveries[i] = queue.Delivery{Destination: name, State: queue.Waiting}
	}
	return r.tag(record, satellite)
}

// LabelUnlessFuture is Label for a time that came from another clock, such as a
// modem's. A time that is well after now cannot be right, so the frame is held.
func (r *Rules) LabelUnlessFuture(record *queue.Record, satellite *config.Satellite, now time.Time) (warning error) {
	if record.Time.Sub(now) > ClockSlack {
		Hold(record, queue.HoldClock, "its timestamp was in the future")
		return nil
	}
	record.Stamp = queue.Stamp{}
	return r.Label(record, satellite)
}

// Hold takes a record's label away, and notes why it goes nowhere.
func Hold(record *queue.Record, reason queue.Hold, detail string) {
	record.NORAD, record.Satellite, record.Deliveries = 0, "", nil
	record.Frequency, record.Pointing = 0, nil
	record.Held, record.Detail = reason, detail
}

func (r *Rules) tag(record *queue.Record, satellite *config.Satellite) (warning error) {
	record.Frequency, record.Pointing = record.Rig, record.Rotator
	look, err := r.look(record, satellite)
	switch {
	case errors.Is(err, errApproximate):
		return nil
	case err != nil:
		return fmt.Errorf("%s: %w, so its frames go without Doppler and direction; check the config's elements", satellite.Name, err)
	case look.Elevation < lowestElevation:
		return fmt.Errorf("%s was heard while predicted to be below the horizon, so its frames go without Doppler and direction; check the clock, the station's position and the elements", satellite.Name)
	}
	if record.Frequency == 0 && satellite.Downlink != 0 {
		record.Frequency = int64(look.Doppler(satellite.Downlink))
	}
	if record.Pointing == nil {
		record.Pointing = &forward.Pointing{Azimuth: float64(look.Azimuth), Elevation: float64(look.Elevation)}
	}
	return nil
}

// look goes by the record's position, not the config's: the station may have
// moved since a held frame was heard.
func (r *Rules) look(record *queue.Record, satellite *config.Satellite) (track.Look, error) {
	if record.Approximate {
		return track.Look{}, errApproximate
	}
	orbit, err := r.Orbits.Orbit(satellite, record.Time)
	if err != nil {
		return track.Look{}, err
	}
	station := track.Station{Latitude: track.Degrees(record.Latitude), Longitude: track.Degrees(record.Longitude), Altitude: track.Metres(record.Altitude)}
	return station.Look(orbit, record.Time)
}
