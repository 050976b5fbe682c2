package station

import (
	"fmt"
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
)

// stallLimit is far beyond the worst pause of an SD card.
const stallLimit = time.Minute

// Stalled says which part of the pipeline is stuck, or returns nil. It is about
// what a restart would mend, so a silent TNC, a server that is down and a full
// disk do not count.
func (s *Station) Stalled() error {
	if idle := time.Since(s.queue.Health().Beat); idle > stallLimit {
		return fmt.Errorf("the queue has been stuck for %s", display.Span(idle))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for name, source := range s.sources {
		if since := source.busy.Load(); since != nil && time.Since(*since) > stallLimit {
			return fmt.Errorf("source %s has been stuck on one frame for %s", name, display.Span(time.Since(*since)))
		}
	}
	for name, destination := range s.destinations {
		if overdue := destination.Overdue(); overdue > stallLimit {
			return fmt.Errorf("destination %s has been stuck on a request for %s past its time-out", name, display.Span(overdue))
		}
	}
	return nil
}
