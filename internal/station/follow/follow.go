// Package follow plans which satellite each receiver listens to, and says at each
// moment where its rig and antenna belong.
//
//	Targets ─ Group.Schedule ─ Slots ─ Follower ─┬─ Dial, which the link to rigctld asks for
//	                                             ├─ Aim, which the link to rotctld asks for
//	                                             └─ the pass's command
//
// The links ask, and are never told. So one that hangs holds nothing up, and one
// that comes back in mid-pass gets the right answer at once.
package follow

import (
	"math"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/track"
)

// A Group is the radios that follow one satellite together, because they share a
// rotator. Any other radio is a group by itself.
type Group struct {
	Station track.Station
	Radios  []Radio
	Mast    *Mast  // nil if nothing is steered
	Folder  string // in which commands run
}

// Radio returns the group's radio of that name, which must be there.
func (g *Group) Radio(name string) *Radio {
	return &g.Radios[slices.IndexFunc(g.Radios, func(r Radio) bool { return r.Name == name })]
}

// A Radio is a source that follows.
type Radio struct {
	Name         string
	MinElevation track.Degrees // of a pass's peak
	Steers       bool          // its link to rotctld moves the group's mast
	Tune         bool
	Step         track.Hertz // the dial is set to multiples of this
	Offset       track.Hertz // the sky's frequency less the dial's
	Command      []string    // with its placeholders; empty for none
}

// A Target is a satellite that may be followed.
type Target struct {
	NORAD     int
	Name      string
	Priority  int
	Orbit     track.Orbit
	Downlinks map[string]Downlink // by the name of each radio that can hear it
}

// A Downlink is a frequency, and what is sent on it as far as that is known.
type Downlink struct {
	Frequency track.Hertz
	config.Signal
}

// A Slot is a pass, or the part of one, that a group follows.
type Slot struct {
	Target       // with only the downlinks of the radios that take this pass
	Start, End   time.Time
	MaxElevation track.Degrees // of the whole pass
	EndsAtLOS    bool
	Steering     Steering // zero with no mast
}

// has reports whether there is a slot, and a radio takes part in it.
func (s *Slot) has(radio string) bool { return s != nil && s.Downlinks[radio].Frequency != 0 }

// tuningCycle is how long a frequency stays on the dial at least: the time until
// the link to the rig asks again. It waits twice that only while the signal hardly moves.
const tuningCycle = 250 * time.Millisecond

// dial returns what to tune to at t. The signal drifts across each step, so it is
// the middle of a step, both in time and in frequency.
func (r *Radio) dial(station track.Station, slot *Slot, t time.Time) (track.Hertz, error) {
	look, err := station.Look(slot.Orbit, t.Add(tuningCycle/2))
	exact, step := look.Doppler(slot.Downlinks[r.Name].Frequency)-r.Offset, max(r.Step, 1)
	return track.Hertz(math.Round(float64(exact)/float64(step))) * step, err
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
