// Package radio is what listens. A radio owns its links and its processes, and has one or
// more channels. The schedule says what each channel is wanted on; only the radio can say
// that this is confirmed, and only then is the schedule evidence of who sent a frame.
//
//	passes ─ Want ─► Radio ─ Hear ─► station
//	                   ├─ a modem's link
//	                   ├─ rig
//	                   └─ process
package radio

import (
	"context"
	"math"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/radio/rig"
	"github.com/sidsd/sidsd/track"
)

// A Radio is one source of frames. Its methods may be called from any goroutine.
type Radio interface {
	// Run listens until ctx ends, and leaves no process behind. It returns early only
	// if its input has ended for good, with nil if that is as it should be.
	Run(ctx context.Context) error
	// Want says which satellites to hear, the most valuable first, until the next call. With
	// none, the radio is still the schedule's, and its frames may be of an earlier pass.
	Want(channels []Channel)
	// Release leaves the radio to its user, until the next Want.
	Release()
	// State never waits for a device.
	State() State
}

// A Channel is one satellite that a radio is to hear, for one pass.
type Channel struct {
	NORAD      int
	Name       string
	Station    track.Station
	Orbit      track.Orbit
	Downlink   track.Hertz
	Signal     config.Signal
	SatYAML    string // gr-satellites' file, if the pass's command asks for it
	Start, End time.Time

	// Only an SDR goes by these.
	Pass      int64
	Modem     modem.Choice
	Tolerance track.Hertz // how far from the prediction the signal may be
	Centre    track.Hertz // of the window that is planned for now
}

// InWindow reports whether an SDR hears a whole pass of a signal: clear of the window's
// edges, where its filter falls off, and of the spike in its middle.
func InWindow(centre track.Hertz, rate int, downlink, width track.Hertz) bool {
	const widestShift, spike = 38_000, 15_000
	off, reach := max(downlink-centre, centre-downlink), downlink/widestShift+width/2
	return off+reach <= track.Hertz(rate)*5/12 && off-reach >= spike
}

// Continues reports whether another channel is the same pass by a newer plan, so that new
// elements do not restart the modem.
func (c *Channel) Continues(other *Channel) bool {
	same := c.NORAD == other.NORAD && c.Downlink == other.Downlink && c.Signal == other.Signal && c.Modem == other.Modem
	return same && c.Start.Before(other.End) && other.Start.Before(c.End)
}

// TuningCycle is how long a frequency stays on a dial at least: the time until
// the link to the rig asks again. It waits twice that only while the signal hardly moves.
const TuningCycle = 250 * time.Millisecond

// Dial returns what to tune to at t, for a rig that is offset from the sky. The signal drifts
// across each step, so it is the middle of a step, both in time and in frequency.
func (c *Channel) Dial(t time.Time, step, offset track.Hertz) (_ track.Hertz, ok bool) {
	look, err := c.Station.Look(c.Orbit, t.Add(TuningCycle/2))
	exact, step := look.Doppler(c.Downlink)-offset, max(step, 1)
	dial := track.Hertz(math.Round(float64(exact)/float64(step))) * step
	return dial, err == nil && dial > 0
}

// A ChannelState is a wanted channel, and whether it is confirmed.
type ChannelState struct {
	Channel
	Unconfirmed intake.Lapse // empty if it is

	// Only an SDR has these.
	Err       error       // why it is not
	Frequency track.Hertz // where it listens now
	Seen      *Sighting   // nil unless the satellite's signal has been seen in this pass
}

// State is how a radio has fared. Its moments are on the monotonic clock.
type State struct {
	Link
	Channels []ChannelState
	Rig      rig.State
	SDR      *SDRState // nil for a TNC

	CommandSince time.Time // zero unless a pass's command is meant to run
	// CommandErr is why it last stopped. It is kept until the next pass, so that a person sees it.
	CommandErr error
}

// Link is how the link to a modem has fared.
type Link struct {
	Connected        bool
	Ended            bool // the input has come to its end, as it should
	Since, LastFrame time.Time
	Err              error
	Frames, Damaged  int64
}

// A Host is what a radio needs of the daemon.
type Host struct {
	// Hear takes each frame, with what the radio knows of it, and when its last byte was read.
	// Time is set only if a modem gave it. Hear must not keep o, nor wait for the network.
	Hear func(o *intake.Observation, read time.Time)
	// Revise shows revise the source's frames that are held and were heard since some time,
	// and judges those again for which it says true.
	Revise func(since time.Time, revise func(*intake.Observation) bool)
	// Now returns the time by the station's clock.
	Now func() time.Time
	// Command returns a program to be run, with its folder and its environment.
	Command func(args []string) *process.Command
	Log     *zap.Logger
}
