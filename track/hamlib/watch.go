package hamlib

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	// Each reading can cost a round trip on a serial line that the tracking
	// program needs too.
	pollInterval  = 500 * time.Millisecond
	retryInterval = 2 * time.Second

	firstPause, longestPause = 5 * time.Minute, time.Hour
)

// ErrDisplaced is wrapped by the failure that is reported when a server seems to
// have dropped the connection for another client. Connecting again would drop
// that client in turn, so minutes pass before the next attempt.
var ErrDisplaced = errors.New("it closed the connection, as Gqrx does when another program connects")

// watch keeps a session with a server, and calls poll on it until ctx ends.
func watch(ctx context.Context, address string, fail func(error), poll func(*session) error) {
	var attempts retries
	for {
		var s session
		began := time.Now()
		err := s.converse(ctx, address, poll)
		if ctx.Err() != nil {
			return
		}
		delay, err := attempts.after(err, s.dialect, time.Since(began))
		fail(err)
		if wait.For(ctx, delay) != nil {
			return
		}
	}
}

// converse ends at the first error, since a late answer would be taken for the
// next one.
func (s *session) converse(ctx context.Context, address string, poll func(*session) error) error {
	conn, err := (&net.Dialer{Timeout: timeout}).DialContext(ctx, "tcp", address)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	s.conn, s.lines = conn, bufio.NewScanner(conn)
	for {
		if err := poll(s); err != nil {
			return err
		}
		if err := wait.For(ctx, pollInterval); err != nil {
			return err
		}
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
