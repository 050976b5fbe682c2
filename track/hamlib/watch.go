package hamlib

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	// readInterval is the pause between readings. Each can cost a round trip on a
	// serial line that the tracking program needs too.
	readInterval  = 500 * time.Millisecond
	retryInterval = 2 * time.Second

	// A reading that takes longer than slowReading is made less often, but at least once in longestGap.
	slowReading, longestGap = 150 * time.Millisecond, 30 * time.Second
	// A connection with a late answer is given up after firstLimit, and each further one after twice as long.
	firstLimit, longestLimit = 15 * time.Second, 16 * time.Minute

	firstPause, longestPause = 5 * time.Minute, time.Hour
)

// ErrDisplaced is wrapped by the failure that is reported when a server seems to
// have dropped the connection for another client. Connecting again would drop
// that client in turn, so minutes pass before the next attempt.
var ErrDisplaced = errors.New("it closed the connection, as Gqrx does when another program connects")

// A device is a rig or a rotator.
type device interface {
	// greet starts a session.
	greet(*session) error
	// forget says that the device may have lost what it was sent.
	forget()
	// read takes a reading, or keeps the reason that there is none. It returns that reason too.
	read(*session) error
	// set sends what is wanted, if that is new or the device is found elsewhere.
	set(*session) error
	// tell reports the last reading, with the outcome of the last setting.
	tell(notSet error)
	// outdated reports whether a setting has made the last reading plainly wrong.
	outdated() bool
	// drifting reports whether the setting has moved so far since the last reading
	// that one more is worth making before the next.
	drifting() bool
	// needed reports whether something is to be sent now.
	needed() bool
	// fail reports a late answer, or the end of a session.
	fail(error)
	// leave has the last word on a session, when the link ends.
	leave(*session)
}

// An unusable is a reading that was answered, and tells nothing.
type unusable struct{ error }

// harmless reports whether a session can go on after a reading.
func harmless(err error) bool {
	_, answered := errors.AsType[unusable](err)
	return err == nil || answered || refused(err)
}

// A link keeps a session with a device's server.
type link struct {
	address string
	device  device
	limit   time.Duration

	session *session
	hangUp  func() // nil while there is no connection
	lapsed  bool   // an answer was late

	readErr  error
	readTime time.Duration // how long the last reading took
	nextRead time.Time
}

// watch keeps a link until ctx ends, and returns the manners that the server last had.
func watch(ctx context.Context, address string, d device) (last manners) {
	var attempts retries
	for l := (link{address: address, device: d, limit: firstLimit}); ; {
		began := time.Now()
		err := l.converse(ctx)
		if l.session.dialect != undecided {
			last = l.session.manners
		}
		if ctx.Err() != nil {
			return last
		}
		if errors.Is(err, os.ErrDeadlineExceeded) {
			l.limit = min(2*l.limit, longestLimit)
		}
		delay := retryInterval
		if !d.needed() && !l.session.exclusive { // If we are the tracker, the other client must give way.
			delay, err = attempts.after(err, l.session.dialect, time.Since(began))
		}
		d.fail(err)
		for ; delay > 0; delay -= retryInterval {
			if wait.For(ctx, retryInterval) != nil {
				return last
			}
			if d.needed() {
				break
			}
		}
	}
}

// converse goes on for as long as the server answers, whether or not the device does.
func (l *link) converse(ctx context.Context) (err error) {
	d := l.device
	before := cmp.Or(l.session, &session{})
	l.session = &session{limit: l.limit, late: func(err error) {
		l.lapsed = true
		d.fail(err)
	}}
	// A slow server may still be working through the last session's questions, and is not to be hurried.
	l.session.vfo, l.session.delay = before.vfo, before.delay
	if err := l.connect(ctx); err != nil {
		return err
	}
	defer func() {
		if l.hangUp != nil && ctx.Err() != nil {
			d.leave(l.session)
		}
		l.disconnect()
	}()
	if err := d.greet(l.session); err != nil {
		return err
	}
	// Even a reading that fails shows whether this is the right kind of server.
	l.lapsed = true
	if err := l.read(); err != nil {
		return err
	}
	for reading, fresh := true, true; ; fresh = false {
		extra, err := l.cycle(reading, fresh)
		if err != nil {
			return err
		}
		pause := readInterval
		if extra || !reading {
			pause /= 2
		}
		if l.session.exclusive && !d.needed() { // The user's tracker may be waiting for its turn.
			l.disconnect()
			pause = 2 * readInterval
		}
		if err := wait.For(ctx, wait.UntilBeat(pause)); err != nil {
			return err
		}
		if err := l.connect(ctx); err != nil {
			return err
		}
		reading = !extra
	}
}

// cycle sets the device, and reads it if that is due and the last reading is not fresh.
// It says whether an extra setting is to come before the next reading.
func (l *link) cycle(reading, fresh bool) (extra bool, _ error) {
	d := l.device
	if l.lapsed {
		l.lapsed = false
		d.forget()
	}
	notSet := d.set(l.session)
	if notSet != nil && !errors.Is(notSet, ErrNotSet) {
		return false, notSet
	}
	extra = reading && notSet == nil && d.drifting()
	if !reading && !d.outdated() {
		return extra, nil
	}
	if (!fresh || d.outdated()) && !time.Now().Before(l.nextRead) {
		if err := l.read(); err != nil {
			return false, err
		}
		fresh = true
	}
	if fresh || l.readErr != nil { // An old reading must not pass for a new one.
		d.tell(notSet)
	}
	return extra, nil
}

// read leaves most of a slow line's time to settings and to other clients.
func (l *link) read() error {
	began, failedBefore := time.Now(), l.readErr != nil
	if l.readErr = l.device.read(l.session); !harmless(l.readErr) {
		return l.readErr
	}
	l.limit, l.session.limit = firstLimit, firstLimit
	l.lapsed = l.lapsed || failedBefore && l.readErr == nil
	took := time.Since(began)
	usual := min(took, l.readTime) // One long wait is no habit.
	if l.readTime, l.nextRead = took, (time.Time{}); usual > slowReading {
		gap := 2 * usual
		if l.readErr != nil {
			gap = 10 * usual
		}
		l.nextRead = time.Now().Add(min(gap, longestGap))
	}
	return nil
}

func (l *link) connect(ctx context.Context) (err error) {
	if l.hangUp == nil {
		l.hangUp, err = l.session.dial(ctx, l.address)
	}
	return err
}

func (l *link) disconnect() {
	if l.hangUp != nil {
		l.hangUp()
		l.hangUp = nil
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
		"so as not to cut that program off in turn (let only one program use this port)",
		ErrDisplaced, r.pause.Minutes())
}
