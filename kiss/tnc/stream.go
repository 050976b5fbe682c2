package tnc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
)

// ErrEnded is the last thing that a [Handler] hears from a [Stream]. If a read
// failed, the error wraps that failure too.
var ErrEnded = errors.New("the input has ended")

// Stream is a [Link] to input that cannot be opened again, such as standard
// input. One Source at a time may use it; the next goes on where that one stopped.
type Stream struct {
	reader  io.Reader
	buffer  []byte
	unread  []byte
	err     error
	pending chan streamRead // not nil while a read is under way
}

type streamRead struct {
	n   int
	err error
}

// NewStream returns a Stream that reads r, and never closes it. A read of r
// cannot be interrupted, so one goroutine may outlive [Source.Run] until that
// read returns.
func NewStream(r io.Reader) *Stream { return &Stream{reader: r, buffer: make([]byte, 4096)} }

// Open returns the rest of the input, which cannot be written to.
func (s *Stream) Open(ctx context.Context) (io.ReadWriteCloser, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	open, cancel := context.WithCancel(context.WithoutCancel(ctx))
	return streamConn{s, open.Done(), cancel}, nil
}

type streamConn struct {
	*Stream
	closed <-chan struct{}
	close  func()
}

func (c streamConn) Read(p []byte) (int, error) {
	if len(c.unread) == 0 && c.err == nil {
		c.startRead()
		select {
		case <-c.closed:
			return 0, os.ErrClosed
		case result := <-c.pending:
			c.pending, c.unread, c.err = nil, c.buffer[:result.n], result.err
		}
	}
	n := copy(p, c.unread)
	c.unread = c.unread[n:]
	switch {
	case n > 0 || c.err == nil:
		return n, nil
	case errors.Is(c.err, io.EOF):
		return 0, ErrEnded
	default:
		return 0, fmt.Errorf("%w: %w", ErrEnded, c.err)
	}
}

func (s *Stream) startRead() {
	if s.pending != nil {
		return
	}
	done := make(chan streamRead, 1)
	s.pending = done
	go func() {
		n, err := s.reader.Read(s.buffer)
		done <- streamRead{n, err}
	}()
}

func (streamConn) Write([]byte) (int, error) { return 0, errors.ErrUnsupported }

func (c streamConn) Close() error {
	c.close()
	return nil
}
