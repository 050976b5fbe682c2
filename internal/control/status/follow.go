package status

import (
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
)

// Follow is what one source is doing about the passes.
type Follow struct {
	State    string         `json:"state"` // passes.Following, or one of its kind
	Plan     []passes.Entry `json:"plan"`  // While it is following, the first is what it follows.
	Channels []Channel      `json:"channels,omitempty"`

	// Readings, and while it is following what they should be. What is not set or not read has none.
	Rig     *RigState     `json:"rig,omitzero"`
	Antenna *AntennaState `json:"antenna,omitzero"`

	CommandSince display.Time `json:"command_since,omitzero"` // while it is meant to run
	CommandError string       `json:"command_error,omitzero"`
}

// A Channel is a satellite that the source's radio is wanted on.
type Channel struct {
	NORAD     int   `json:"norad"`
	Pass      int64 `json:"pass"`
	Confirmed bool  `json:"confirmed"`
	// Lapse says what is in the way, if it is not.
	Lapse intake.Lapse `json:"lapse,omitzero"`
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
