// Package rig owns the link to a rigctld.
package rig

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/internal/radio/linklog"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/hamlib"
)

const (
	// freshReading is how far from a moment a reading still describes it.
	freshReading = 2 * time.Second
	// jump is more than Doppler moves a dial between two readings.
	jump track.Hertz = 10_000
)

// A Rig is safe for concurrent use. Nothing ever waits for its link.
type Rig struct {
	address string
	latest  atomic.Pointer[State]
}

// State is the last that is known of a rig. Its times are on the monotonic clock.
type State struct {
	// Dial is the last good reading, or the last setting that was accepted by a rig that cannot be read.
	Dial   track.Hertz
	Read   time.Time // zero if the last attempt failed
	Jumped time.Time // when the dial was last found far from the reading before; zero if never
	// Err is why it cannot be counted on: it is lost, refuses its settings, or accepts them and stays
	// elsewhere. There may be a reading too. One that is tuned and only cannot be read has no Err.
	Err error

	Transmitting bool

	// interval is the time since the reading before, if sidsd tunes the rig. Nobody else then moves the dial
	// of a rig that is too slow to be read often, and a late answer soon clears Read.
	interval time.Duration
}

// Near returns the dial at a moment, or 0 if that is not known.
func (s State) Near(moment time.Time) track.Hertz {
	if s.Read.IsZero() || moment.Sub(s.Read).Abs() > max(freshReading, 2*s.interval) {
		return 0
	}
	return s.Dial
}

// New returns the rig at host:port, and contacts nobody yet.
func New(address string) *Rig {
	r := &Rig{address: address}
	r.latest.Store(&State{})
	return r
}

// State never waits.
func (r *Rig) State() State { return *r.latest.Load() }

// Run keeps the link until ctx ends. It asks want, which must not block, what the rig
// is to be set to. With nil, the rig is only read.
func (r *Rig) Run(ctx context.Context, want func() (hamlib.Tuning, bool), log *linklog.Log) {
	defer log.Close()
	report := func(dial track.Hertz, err error) {
		if want != nil && err == hamlib.ErrUnread { //nolint:errorlint // Wrapped, it comes with a refusal.
			err = nil
		}
		r.note(dial, err, want != nil)
		log.Report(err)
	}
	if want == nil {
		hamlib.WatchRig(ctx, r.address, report)
	} else {
		hamlib.TuneRig(ctx, r.address, want, report)
	}
}

func (r *Rig) note(dial track.Hertz, err error, tuned bool) {
	last := r.State()
	next := &State{Dial: last.Dial, Jumped: last.Jumped, Err: err}
	if dial != 0 && (err == nil || errors.Is(err, hamlib.ErrNotSet)) {
		next.Dial, next.Read = dial, time.Now()
		if tuned && !last.Read.IsZero() {
			next.interval = max(next.Read.Sub(last.Read), last.interval/2)
		}
		if last.Dial != 0 && max(dial-last.Dial, last.Dial-dial) > jump {
			next.Jumped = next.Read
		}
	}
	if errors.Is(err, hamlib.ErrTransmitting) {
		next.Err, next.Transmitting = nil, true
	}
	r.latest.Store(next)
}
