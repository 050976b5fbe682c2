// Package tnc receives KISS frames from a TNC or a software modem, over TCP or
// a serial port, and reconnects whenever the link is lost. It never writes to
// the TNC, which could put those bytes on the air.
package tnc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/cenkalti/backoff/v4"

	"github.com/sidsd/sidsd/kiss"
)

// Modems keep nothing for an absent client, so the longest wait is short.
const (
	firstWait   = 250 * time.Millisecond
	longestWait = 5 * time.Second
)

// Link is a way to reach a TNC.
type Link interface {
	// Open makes one attempt to connect, and gives up if ctx ends. Closing
	// the result, from any goroutine, must make a pending Read return soon.
	Open(ctx context.Context) (io.ReadWriteCloser, error)
}

// Handler is told what happens on a link. Its methods are called one at a time
// from [Source.Run], and must return quickly: nothing is read meanwhile, and a
// client that stops reading freezes Direwolf.
type Handler interface {
	// Frame delivers a data frame, and the time at which the Read that brought
	// its last byte returned. f.Data is valid only during the call.
	Frame(f kiss.Frame, read time.Time)
	// Damaged reports a frame that was skipped, as a [*kiss.DamageError].
	Damaged(err error)
	// Connected reports that the link is open.
	Connected()
	// Disconnected reports a lost link, and each failed attempt to open one.
	// It is not called for the end of Run's context.
	Disconnected(err error)
}

// Source is a TNC to listen to.
type Source struct {
	// Link says how to reach the TNC. It must be set.
	Link Link
}

// Run passes the TNC's frames to h until ctx ends, and closes the link before
// it returns. While the TNC is absent it tries again for ever, after waits that
// grow from a quarter of a second to five seconds.
func (s Source) Run(ctx context.Context, h Handler) {
	waits := backoff.NewExponentialBackOff(
		backoff.WithInitialInterval(firstWait),
		backoff.WithMaxInterval(longestWait),
		backoff.WithMaxElapsedTime(0),
		backoff.WithRandomizationFactor(0), // a station's own modem has no crowd to spread out
	)
	for ctx.Err() == nil {
		worked, err := s.session(ctx, h)
		if ctx.Err() != nil {
			return
		}
		h.Disconnected(err)
		if worked {
			waits.Reset()
		}
		select {
		case <-ctx.Done():
		case <-time.After(waits.NextBackOff()):
		}
	}
}

// session opens the link and reads until it is lost. The link worked if it
// gave a frame or stayed up for a while: a modem with no room for another
// client accepts, and then closes at once.
func (s Source) session(ctx context.Context, h Handler) (worked bool, err error) {
	conn, err := s.Link.Open(ctx)
	if err != nil {
		return false, err
	}
	defer closeWhenDone(ctx, conn)()

	h.Connected()
	opened := time.Now()
	heard, err := receive(conn, h)
	worked = heard || time.Since(opened) >= longestWait
	if errors.Is(err, io.EOF) {
		return worked, fmt.Errorf("the TNC closed the connection (%w); check that it is running and has room for another client", err)
	}
	return worked, err
}

// closeWhenDone closes c when ctx ends, which is what interrupts a Read. The
// function it returns closes c if that has not happened, and waits for it.
func closeWhenDone(ctx context.Context, c io.Closer) func() {
	ctx, cancel := context.WithCancel(ctx)
	closed := make(chan struct{})
	context.AfterFunc(ctx, func() {
		defer close(closed)
		c.Close()
	})
	return func() {
		cancel()
		<-closed
	}
}

// receive decodes r until it fails, and reports whether it held any frame.
func receive(r io.Reader, h Handler) (heard bool, err error) {
	timed := &timedReader{reader: r}
	decoder := kiss.NewDecoder(timed)
	var damage *kiss.DamageError
	for {
		switch frame, err := decoder.Next(); {
		case err == nil:
			heard = true
			h.Frame(frame, timed.last)
		case errors.As(err, &damage):
			h.Damaged(err)
		default:
			return heard, err
		}
	}
}

// timedReader notes when each Read returns, so that a slow handler does not
// make the later frames of a burst seem late.
type timedReader struct {
	reader io.Reader
	last   time.Time
}

func (r *timedReader) Read(p []byte) (int, error) {
	n, err := r.reader.Read(p)
	r.last = time.Now()
	return n, err
}
