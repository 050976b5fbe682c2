package station

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/view"
)

// stallLimit is far beyond the worst pause of an SD card.
const stallLimit = time.Minute

// Stalled says which part of the pipeline is stuck, or returns nil. It is about
// what a restart would mend, so a silent TNC, a server that is down and a full
// disk do not count.
func (s *Station) Stalled() error {
	if idle := time.Since(s.queue.Health().Beat); idle > stallLimit {
		return fmt.Errorf("the queue has been stuck for %s", view.Span(idle))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for name, source := range s.sources {
		if since := source.busy.Load(); since != nil && time.Since(*since) > stallLimit {
			return fmt.Errorf("source %s has been stuck on one frame for %s", name, view.Span(time.Since(*since)))
		}
	}
	for name, courier := range s.couriers {
		if since := courier.sender.waitingSince(); !since.IsZero() && time.Since(since) > courier.settings.Timeout+stallLimit {
			return fmt.Errorf("destination %s has been stuck on a request for %s", name, view.Span(time.Since(since)))
		}
	}
	return nil
}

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
