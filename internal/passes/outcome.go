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
}

// A Loss is the part of a pass that one cause took.
type Loss struct {
	Time time.Duration
	Why  string `json:",omitzero"` // what the device last said, as "cause" or "cause; fix"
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

// Advice says what the evidence shows of a pass, and what to do. It is empty if there is nothing to say.
func (p *Pass) Advice() string {
	return p.Account.Lost[p.Cause()].Why
}
