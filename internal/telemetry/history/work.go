package history

import (
	"context"
	"errors"
	"iter"
	"runtime"
)

// cores bounds how many goroutines read or decode at once, however many people
// look. They take short turns, in the order of asking.
type cores chan struct{}

// keepSpareThread lets Go run one more thread than the charts can keep busy. With
// none to spare it looks at the network only every 10 ms, and each step of a frame's
// way to its destination would wait for that.
func (c cores) keepSpareThread() {
	if runtime.GOMAXPROCS(0) <= cap(c) {
		runtime.GOMAXPROCS(cap(c) + 1)
	}
}

// run does a short piece of work in its turn, unless ctx ends first.
func (c cores) run(ctx context.Context, work func()) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case c <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	defer runtime.Gosched() // A frame that waits to be forwarded goes before the next turn.
	defer func() { <-c }()
	work()
	return nil
}

// pages reads each page of a span in a turn of its own.
func (h *Reader) pages(ctx context.Context, span Span) iter.Seq2[[]Frame, error] {
	return func(yield func([]Frame, error) bool) {
		h.cores.keepSpareThread()
		next, stop := iter.Pull2(h.source.Frames(ctx, span))
		defer stop()
		for {
			var page []Frame
			var more bool
			var readErr error
			err := h.cores.run(ctx, func() { page, readErr, more = next() })
			if err = errors.Join(err, readErr); err != nil {
				yield(nil, err)
				return
			}
			if !more || !yield(page, nil) {
				return
			}
		}
	}
}

// eachFrame decodes a span's frames one by one, and calls use outside the turn,
// so that it may wait for a client. It ends early if use returns false.
func eachFrame[T any](
	ctx context.Context, h *Reader, span Span, decode func([]byte) T, use func(Frame, T) bool,
) error {
	for page, err := range h.pages(ctx, span) {
		if err != nil {
			return err
		}
		for _, frame := range page {
			var decoded T
			if err := h.cores.run(ctx, func() { decoded = decode(frame.Data) }); err != nil || !use(frame, decoded) {
				return err
			}
		}
	}
	return nil
}

// withTimeLimit runs a search, and reports whether it ended by itself. To run out of time is no error.
func (h *Reader) withTimeLimit(ctx context.Context, search func(context.Context) error) (complete bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, h.timeLimit)
	defer cancel()
	if err = search(ctx); err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return false, nil
	}
	return err == nil, err
}
