// Package tnc receives frames from a TNC or a software modem, as KISS over TCP,
// a serial port or a pipe, or as AGWPE, and reconnects whenever the link is
// lost. Bytes written to a TNC can go on the air, so it writes nothing but
// [Source.Init] and AGWPE's request for raw frames.
package tnc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/cenkalti/backoff/v4"

	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss"
)

// Modems keep nothing for an absent client, so the longest wait is short.
const (
	firstWait   = 250 * time.Millisecond
	longestWait = 5 * time.Second
)

// Link is a way to reach a TNC. A Link of your own must carry KISS: wrapping
// [AGWPE] or [Listen] in another type hides from [Source.Run] how to read it.
type Link interface {
	// Open makes one attempt to connect, and gives up if ctx ends. Closing
	// the result, from any goroutine, must make a pending Read return soon.
	Open(ctx context.Context) (io.ReadWriteCloser, error)
}

// A server is a Link that runs its own session, with many connections.
type server interface {
	serve(ctx context.Context, s Source, h Handler) error
}

// Handler is told what happens on a link. Its methods are called one at a time
// during [Source.Run], and must return quickly: nothing is read meanwhile, and a
// client that stops reading freezes Direwolf.
type Handler interface {
	// Frame delivers a data frame, and the time at which the Read that brought
	// its last byte returned. f.Data is valid only during the call.
	Frame(f kiss.Frame, read time.Time)
	// Damaged reports a frame that was skipped. err wraps a [*kiss.DamageError].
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
	// Init holds commands that put the TNC in KISS mode. They are sent on each
	// connect, two seconds apart, each followed by a carriage return. A TNC that
	// is in KISS mode already might transmit them. Their echo is ignored, or
	// reported as damage if it looks like a frame. Init has no effect on an
	// [AGWPE], [Listen] or [Stream] link.
	Init []string
	// Checksum is what the TNC's KISS frames end in. [AGWPE] has none.
	Checksum kiss.Checksum
}

// Run passes the TNC's frames to h until ctx ends, and closes the link before
// it returns. While the TNC is absent it tries again for ever, after waits that
// grow from a quarter of a second to five seconds. It also returns after
// reporting [ErrEnded].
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
		if errors.Is(err, ErrEnded) {
			return
		}
		if worked {
			waits.Reset()
		}
		if wait.For(ctx, waits.NextBackOff()) != nil {
			return
		}
	}
}

// session opens the link and reads until it is lost. The link worked if it
// gave a frame or stayed up for a while: a serial-to-network adapter that is in
// use accepts, and then closes at once.
func (s Source) session(ctx context.Context, h Handler) (worked bool, err error) {
	if !takesCommands(s.Link) {
		s.Init = nil
	}
	if many, ok := s.Link.(server); ok {
		return false, many.serve(ctx, s, h)
	}
	conn, err := s.Link.Open(ctx)
	if err != nil {
		return false, err
	}
	var writer sync.WaitGroup
	defer writer.Wait()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer closeWhenDone(ctx, conn)()

	h.Connected()
	opened := time.Now()
	writer.Go(func() {
		if err := sendInit(ctx, conn, s.Init); err != nil {
			cancel(err)
		}
	})
	heard, err := s.receive(conn, h)
	worked = heard || time.Since(opened) >= longestWait
	if ctx.Err() != nil {
		return worked, context.Cause(ctx)
	}
	if errors.Is(err, io.EOF) {
		return worked, fmt.Errorf("the TNC closed the connection (%w); check that it is still running, "+
			"and that a serial-to-network adapter, if there is one, has room for another client", err)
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

// A receiver is the part of a Handler that one connection needs.
type receiver interface {
	Frame(f kiss.Frame, read time.Time)
	Damaged(err error)
}

// receive decodes r until it fails, and reports whether it held any frame.
func (s Source) receive(r io.Reader, h receiver) (heard bool, err error) {
	timed := &timedReader{reader: r}
	var next func() (kiss.Frame, error)
	_, isAGWPE := r.(agwConn)
	if isAGWPE {
		next = newAGWDecoder(timed).Next
	} else {
		decoder := kiss.NewDecoder(timed)
		decoder.Checksum = s.Checksum
		next = decoder.Next
	}
	var damage *kiss.DamageError
	for {
		switch frame, err := next(); {
		case err == nil && isEcho(frame, s.Init):
			h.Damaged(&kiss.DamageError{Offset: frame.Offset, Err: errEcho})
		case err == nil:
			heard = true
			if frame.Offset == timed.pausedFrame && !isAGWPE {
				frame.Pause = timed.pause
			}
			h.Frame(frame, timed.last)
		case errors.Is(err, errBrowser):
			h.Damaged(&kiss.DamageError{Err: err})
			return heard, err
		case errors.As(err, &damage):
			h.Damaged(err)
		default:
			return heard, err
		}
	}
}
