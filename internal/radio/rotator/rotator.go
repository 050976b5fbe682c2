// Package rotator owns the link to a rotctld, whichever sources share it, and plans
// how a rotator follows a pass.
package rotator

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/internal/radio/linklog"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/hamlib"
)

// freshReading is how far from a moment a reading still describes it.
const freshReading = 2 * time.Second

// A Rotator is safe for concurrent use. Nothing ever waits for its link.
type Rotator struct {
	address string
	aim     atomic.Pointer[func() (hamlib.Aim, bool)] // nil while it is only read
	latest  atomic.Pointer[State]
}

// State is the last that is known of a rotator.
type State struct {
	Direction Position  // in the sky, however the rotator is turned
	Read      time.Time // on the monotonic clock; zero if the last attempt failed
	// Err is why it cannot be counted on: it is lost, refuses its orders, or has not got where it is wanted in
	// the time that the move could take. There may be a reading too. One that only cannot be read has no Err.
	Err error
}

// Near returns the direction at a moment, if that is known.
func (s State) Near(moment time.Time) (Position, bool) {
	return s.Direction, !s.Read.IsZero() && moment.Sub(s.Read).Abs() <= freshReading
}

// New returns the rotator at host:port, and contacts nobody yet.
func New(address string) *Rotator {
	r := &Rotator{address: address}
	r.latest.Store(&State{})
	return r
}

// Steer has the link ask aim, which must not block, where the rotator belongs. So a link
// that comes back in mid-pass gets the right answer at once. While aim says
// false, the rotator is stopped and then only read.
func (r *Rotator) Steer(m *Mechanics, aim func() (Position, bool)) {
	mast := hamlib.Mast{
		Azimuth:   [2]track.Degrees{m.Min.Azimuth, m.Max.Azimuth},
		Elevation: [2]track.Degrees{m.Min.Elevation, m.Max.Elevation},
		Speed:     [2]track.Degrees{m.Speed.Azimuth, m.Speed.Elevation},
	}
	r.aim.Store(new(func() (hamlib.Aim, bool) {
		to, ok := aim()
		return hamlib.Aim{Azimuth: to.Azimuth, Elevation: to.Elevation, Mast: mast}, ok
	}))
}

// Release undoes Steer. The rotator is stopped, and then only read.
func (r *Rotator) Release() { r.aim.Store(nil) }

// State never waits.
func (r *Rotator) State() State { return *r.latest.Load() }

// Run keeps the link until ctx ends, and then stops the rotator if it was set going.
func (r *Rotator) Run(ctx context.Context, log *linklog.Log) {
	defer log.Close()
	want := func() (none hamlib.Aim, ok bool) {
		if aim := r.aim.Load(); aim != nil {
			return (*aim)()
		}
		return none, false
	}
	hamlib.SteerMast(ctx, r.address, want, func(azimuth, elevation track.Degrees, err error) {
		state := &State{Direction: Position{azimuth, elevation}, Err: err}
		if err == nil || errors.Is(err, hamlib.ErrNotSet) {
			state.Read = time.Now()
		}
		if err == hamlib.ErrNoPosition && r.aim.Load() != nil { //nolint:errorlint // Wrapped, it comes with a refusal.
			state.Err = nil
		}
		r.latest.Store(state)
		log.Report(state.Err)
	})
}
