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
	aim     atomic.Pointer[func() (Position, bool)]
	latest  atomic.Pointer[State]
}

// State is the last that is known of a rotator.
type State struct {
	Direction Position  // in the sky, however the rotator is turned
	Read      time.Time // on the monotonic clock; zero if the last attempt failed
	Err       error     // There may be a reading too, if it only could not be set.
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
// that comes back in mid-pass gets the right answer at once. With nil, or while aim says
// false, the rotator is stopped and then only read.
func (r *Rotator) Steer(aim func() (Position, bool)) { r.aim.Store(&aim) }

// State never waits.
func (r *Rotator) State() State { return *r.latest.Load() }

// Run keeps the link until ctx ends, and then stops the rotator if it was set going.
func (r *Rotator) Run(ctx context.Context, log *linklog.Log) {
	defer log.Close()
	want := func() (azimuth, elevation track.Degrees, ok bool) {
		var to Position
		if aim := r.aim.Load(); aim != nil && *aim != nil {
			to, ok = (*aim)()
		}
		return to.Azimuth, to.Elevation, ok
	}
	hamlib.SteerRotator(ctx, r.address, want, func(azimuth, elevation track.Degrees, err error) {
		state := &State{Direction: Position{azimuth, elevation}, Err: err}
		if err == nil || errors.Is(err, hamlib.ErrNotSet) {
			state.Read = time.Now()
		}
		r.latest.Store(state)
		log.Report(err)
	})
}
