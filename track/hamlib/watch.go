package hamlib

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	// readInterval is the pause between readings. Each can cost a round trip on a
	// serial line that the tracking program needs too.
	readInterval  = 500 * time.Millisecond
	retryInterval = 2 * time.Second

	firstPause, longestPause = 5 * time.Minute, time.Hour
)

// ErrDisplaced is wrapped by the failure that is reported when a server seems to
// have dropped the connection for another client. Connecting again would drop
// that client in turn, so minutes pass before the next attempt.
var ErrDisplaced = errors.New("it closed the connection, as Gqrx does when another program connects")

// A device is a rig or a rotator.
type device interface {
	// open starts a session.
	open(*session) error
	// read takes a reading, and returns the function that reports it.
	read(*session) (report func(notSet error), err error)
	// set sends what is wanted and has not been sent, if anything.
	set(*session) error
	// outdated reports whether a setting has made the last reading plainly wrong.
	outdated() bool
	// drifting reports whether the setting has moved so far since the last reading
	// that one more is worth making before the next.
	drifting() bool
	// needed reports whether a setting is wanted now.
	needed() bool
	// fail reports the end of a session.
	fail(error)
}

// watch keeps a session with a device's server until ctx ends.
func watch(ctx context.Context, address string, d device) {
	var attempts retries
	for {
		var s session
		began := time.Now()
		err := s.converse(ctx, address, d)
		if ctx.Err() != nil {
			return
		}
		delay := retryInterval
		if !d.needed() { // Otherwise we are the tracker, and the other client must give way.
			delay, err = attempts.after(err, s.dialect, time.Since(began))
		}
		d.fail(err)
		for ; delay > 0; delay -= retryInterval {
			if wait.For(ctx, retryInterval) != nil {
				return
			}
			if d.needed() {
				break
			}
		}
	}
}

// converse ends at the first error that is not a refused setting, since a late
// answer would be taken for the next one.
func (s *session) converse(ctx context.Context, address string, d device) error {
	hangUp, err := s.dial(ctx, address)
	if err != nil {
		return err
	}
	defer hangUp()
	if err := d.open(s); err != nil {
		return err
	}
	// Nothing is set until a reading has shown that this is the right kind of device.
	report, err := d.read(s)
	if err != nil {
		return err
	}
	for reading, first := true, true; ; first = false {
		notSet := d.set(s)
		if notSet != nil && !errors.Is(notSet, ErrNotSet) {
			return notSet
		}
		extra := reading && notSet == nil && d.drifting()
		if reading || d.outdated() {
			if !first || d.outdated() {
				if report, err = d.read(s); err != nil {
					return err
				}
			}
			report(notSet)
		}
		pause := readInterval
		if extra || !reading {
			pause /= 2
		}
		if err := wait.For(ctx, wait.UntilBeat(pause)); err != nil {
			return err
		}
		reading = !extra
	}
}

// retries decides how long to stay away from a server.
type retries struct {
	closings int // sessions in a row that the server ended
	pause    time.Duration
}

// after takes the end of a session, and returns the wait and the error to report.
// The servers that are known to keep one client speak the plain dialect. Any
// other may only have been restarted, so it must close three sessions in a row.
func (r *retries) after(err error, d dialect, lasted time.Duration) (time.Duration, error) {
	closed := errors.Is(err, errClosed)
	if !closed || lasted > longestPause {
		*r = retries{}
	}
	if !closed {
		return retryInterval, err
	}
	if r.closings++; d != plain && r.closings < 3 {
		return retryInterval, err
	}
	r.pause = min(max(2*r.pause, firstPause), longestPause)
	return r.pause, fmt.Errorf("%w; not trying again for %.0f minutes, "+
		"so as not to cut that program off in turn (let only one program use this port)", ErrDisplaced, r.pause.Minutes())
}
