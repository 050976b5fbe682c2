package passes

import (
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/track"
)

// An Outcome is what came of a pass. The words are a promise.
type Outcome string

// The outcomes.
const (
	Heard     Outcome = queue.PassHeard // at least one frame
	Undecoded Outcome = "undecoded"     // an SDR saw the signal, and no frame came
	Silent    Outcome = "silent"        // the station was in order, and nothing came
	Missed    Outcome = "missed"        // for over half of it, the station could not have heard
)

// Outcomes are all of them, the best first.
var Outcomes = []Outcome{Heard, Undecoded, Silent, Missed}

// A Cause is why a station could not have heard. The words are a promise.
type Cause string

// The causes.
const (
	CauseStopped  Cause = "stopped"
	CausePaused   Cause = "paused"
	CauseClock    Cause = "clock"
	CauseModem    Cause = "modem"
	CauseRig      Cause = "rig"
	CauseRotator  Cause = "rotator"
	CauseSDR      Cause = "sdr"
	CauseOverload Cause = "overload"
)

// Causes are all of them.
var Causes = []Cause{
	CauseStopped, CausePaused, CauseClock, CauseSDR, CauseOverload, CauseModem, CauseRig, CauseRotator,
}

// An Account is what the station was doing through a pass. Time that it does not cover is time in
// which sidsd was not running, so a crash needs no record of its own.
type Account struct {
	Listened time.Duration  `json:",omitzero"` // with all in order
	Lost     map[Cause]Loss `json:",omitempty"`
	Frames   int            `json:",omitzero"`
	// SNR is the best that an SDR saw, in dB-Hz, and Offset is where that was. With no signal both are 0.
	SNR    float64     `json:",omitzero"`
	Offset track.Hertz `json:",omitzero"`

	// The rest is noted at the end of a pass with no frame. Of the frames that the source gave meanwhile,
	// Held may be the satellite's, and Unidentified fit no satellite.
	Held, Unidentified int `json:",omitzero"`
	Background
}

// Background is when a source had last heard a pass's satellite, and any at all. Each is zero for never.
type Background struct {
	SatelliteHeard, AnyHeard time.Time `json:",omitzero"`
}

// A Loss is the part of a pass that one cause took.
type Loss struct {
	Time time.Duration
	Why  string `json:",omitzero"` // what the device last said, as "cause" or "cause; fix"
	// Shown is set if that was in the status between passes too, or is no fault.
	Shown bool `json:",omitzero"`
}

// mainLoss returns the cause that took most of a pass, and what all causes took together.
func (p *Pass) mainLoss() (main Cause, all time.Duration) {
	all = max(p.End.Sub(p.Start)-p.Account.Listened, 0)
	stopped := all
	for _, loss := range p.Account.Lost {
		stopped -= loss.Time
	}
	main, most := CauseStopped, stopped
	for _, cause := range Causes {
		if lost := p.Account.Lost[cause].Time; lost > most {
			main, most = cause, lost
		}
	}
	return main, all
}

// Cause returns why a pass was missed, and is empty for any other.
func (p *Pass) Cause() Cause {
	if p.Outcome != Missed {
		return ""
	}
	cause, _ := p.mainLoss()
	return cause
}

// Judge returns the outcome of a pass that is over. A signal that was seen while the modem
// was not running says nothing of the modem, so that pass is missed too.
func (p *Pass) Judge() Outcome {
	switch _, lost := p.mainLoss(); {
	case p.Frames > 0:
		return Heard
	case lost > p.End.Sub(p.Start)/2:
		return Missed
	case p.Account.SNR != 0:
		return Undecoded
	}
	return Silent
}
