package station

import (
	"sync"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
)

// guesses keeps the likely satellites, since finding them reads a week of frames.
type guesses struct {
	mu      sync.Mutex
	latest  []intake.Guess
	rules   *intake.Rules
	held    int
	lastID  int64
	rested  time.Time
	working chan struct{} // closed when the search ends; nil if none runs
}

// likely looks again if anything has changed, for at most a fiftieth of the time.
// A status must not wait for a long search, so it then gets the last result.
func (s *Station) likely(rules *intake.Rules, summary *queue.Summary) []intake.Guess {
	const restFactor, patience = 50, 500 * time.Millisecond
	g, held := &s.guesses, summary.LastHeld[queue.HoldUnidentified]
	if len(held) == 0 {
		return nil
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	count := summary.Held[queue.HoldUnidentified]
	unchanged := g.rules == rules && g.held == count && g.lastID == held[0].ID
	if g.working != nil || time.Now().Before(g.rested) || unchanged {
		return g.latest
	}
	done := make(chan struct{})
	g.rules, g.held, g.lastID, g.working = rules, count, held[0].ID, done
	go func() { // It ends with the queue, at the latest.
		defer close(done)
		start := time.Now()
		found, _ := rules.Likely(s.queue, summary) // The status tells of a queue that cannot be read.
		g.mu.Lock()
		defer g.mu.Unlock()
		g.latest, g.working, g.rested = found, nil, time.Now().Add(restFactor*time.Since(start))
	}()
	g.mu.Unlock()
	select {
	case <-done:
	case <-time.After(patience):
	}
	g.mu.Lock()
	return g.latest
}
