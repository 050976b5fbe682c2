package follow

import (
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
)

// What a source may be doing.
const (
	Following = "following"
	Waiting   = "waiting"  // for the next pass
	Paused    = "paused"   // by a person
	NoClock   = "no_clock" // the clock is not trusted
	Planning  = "planning"
)

// shownEntries is how much of the plan a state has.
const shownEntries = 8

// A State is what one source is doing about the passes. Its JSON fields are a promise.
type State struct {
	State string  `json:"state"`
	Plan  []Entry `json:"plan"` // While it is following, the first is what it follows.

	// Readings, and while it is following what they should be. What is not set or not read has none.
	Rig     *RigState     `json:"rig,omitzero"`
	Antenna *AntennaState `json:"antenna,omitzero"`

	CommandSince display.Time `json:"command_since,omitzero"` // while it is meant to run
	CommandError string       `json:"command_error,omitzero"`
}

// A RigState is in the sky's frequencies.
type RigState struct {
	Frequency    track.Hertz  `json:"frequency"`
	Wanted       track.Hertz  `json:"wanted,omitzero"`
	Error        *track.Hertz `json:"error,omitzero"`
	Transmitting bool         `json:"transmitting,omitzero"`
}

// An AntennaState is in directions in the sky, however the rotator is turned.
type AntennaState struct {
	Direction
	Wanted *Direction `json:"wanted,omitzero"`
	Error  *float64   `json:"error,omitzero"`
}

// A Direction is in degrees.
type Direction struct {
	Azimuth   float64 `json:"azimuth"`
	Elevation float64 `json:"elevation"`
}

func (p Position) direction() Direction {
	return Direction{display.Hundredths(float64(p.Azimuth)), display.Hundredths(float64(p.Elevation))}
}

// State describes a radio, given the latest readings: 0 and nil for none.
func (f *Follower) State(name string, dial track.Hertz, antenna *Position) State {
	m, s := f.moment(), State{State: Waiting, Plan: []Entry{}}
	for i := 0; i < len(m.coming) && len(s.Plan) < shownEntries; i++ {
		if entry, ok := m.coming[i].entry(name); ok {
			s.Plan = append(s.Plan, entry)
		}
	}
	slot := m.prepared()
	switch _, trusted := f.world.Now(); {
	case f.world.Paused():
		s.State = Paused
	case !trusted:
		s.State = NoClock
	case !m.active:
		s.State = Planning
	case slot.has(name):
		s.State = Following
	}
	if radio := f.Radio(name); dial != 0 && radio.Tune {
		s.Rig = &RigState{Frequency: dial + radio.Offset}
	}
	if antenna != nil && f.Mast != nil {
		s.Antenna = &AntennaState{Direction: antenna.direction()}
	}
	if s.State == Following {
		if look, err := f.Station.Look(slot.Orbit, m.now); err == nil {
			s.compare(look, slot.Downlinks[name], f.Mast, antenna)
		}
	}
	s.CommandSince.Time, s.CommandError = f.Command(name)
	return s
}

func (s *State) compare(look track.Look, downlink Downlink, mast *Mast, antenna *Position) {
	if s.Rig != nil {
		s.Rig.Wanted = look.Doppler(downlink.Frequency)
		s.Rig.Error = new(s.Rig.Frequency - s.Rig.Wanted)
	}
	if satellite := (Position{look.Azimuth, look.Elevation}); s.Antenna != nil {
		s.Antenna.Wanted = new(satellite.direction())
		s.Antenna.Error = new(display.Hundredths(float64(mast.miss(*antenna, satellite))))
	}
}

// Command says since when a radio's command is meant to run, if it is, and why it
// last failed. A failure is remembered until the next pass, so that a person sees it.
func (f *Follower) Command(name string) (since time.Time, failure string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if c := f.commands[name]; c != nil && c.Failure() != nil {
		failure = c.Failure().Error()
	}
	if f.session != nil && f.session.slot.has(name) && f.commands[name] != nil {
		since = f.session.began
	}
	return since, failure
}
