package delivery

import (
	"context"
	"sync"
	"time"

	"github.com/sidsd/sidsd/forward"
)

// A watchedSender knows when it last made progress.
type watchedSender struct {
	forward.Sender

	mu       sync.Mutex
	inFlight int
	moved    time.Time
}

func (w *watchedSender) Send(ctx context.Context, frame forward.Frame) forward.Result {
	w.note(+1)
	defer w.note(-1)
	return w.Sender.Send(ctx, frame)
}

func (w *watchedSender) note(change int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.inFlight, w.moved = w.inFlight+change, time.Now()
}

// waitingSince returns when a request last began or ended, or zero if none is in flight.
func (w *watchedSender) waitingSince() time.Time {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.inFlight == 0 {
		return time.Time{}
	}
	return w.moved
}
