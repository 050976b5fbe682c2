package station

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// setSky gives a plan its satellites, their elements, and the rules that follow.
func (s *Station) setSky(p *plan, known *directory.Completed) {
	p.known = known
	p.orbits, p.warnings = elements.Load(known.Config)
	p.rules = &intake.Rules{Config: known.Config, Orbits: p.orbits, Neighbours: s.neighbours}
}

// keepSky keeps a plan's elements and directory up to date until ctx ends. A new
// directory replaces the plan, and disturbs neither links nor destinations.
func (s *Station) keepSky(ctx context.Context, p *plan) {
	keepOrbits := func(orbits *elements.Catalog) (stop func()) {
		return wait.Background(ctx, func(ctx context.Context) { orbits.Keep(ctx, s.clock.Now, s.log) })
	}
	stopOrbits := keepOrbits(p.orbits)
	s.logListProblems(p.known.Lists)
	p.known.Lists.Keep(ctx, s.clock.Now, s.log, func(news bool) {
		s.logNeighbours(s.neighbours.Sync()) // A replay may have found some.
		if !news {
			return
		}
		s.logListProblems(p.known.Lists)
		known := p.known.Renewed()
		if known == p.known {
			return
		}
		p.orbits.FinishDownloads() // One that is cut off could not be repeated for two hours.
		stopOrbits()
		p = new(*p)
		s.setSky(p, known)
		s.current.Store(p)
		stopOrbits = keepOrbits(p.orbits)
		s.logDirectory(known)
		s.awaitHearings()
		s.renumber()
	})
	<-ctx.Done()
	stopOrbits()
}

func (s *Station) logListProblems(lists *directory.Store) {
	for _, problem := range lists.Problems() {
		s.throttles.tasks.Event(zap.WarnLevel, "directory: %v", problem)
	}
}

func (s *Station) logDirectory(known *directory.Completed) {
	if n := len(known.Directory.Satellites); n > 0 {
		s.log.Info("directory: using " + display.Count(n, "satellite"))
	}
	for _, finding := range known.Findings {
		s.throttles.tasks.Event(zap.WarnLevel, "%v", finding)
	}
}

func (s *Station) keepNeighbours(ctx context.Context) {
	s.neighbours.Keep(ctx, s.logNeighbours)
}

func (s *Station) logNeighbours(err error) {
	if err != nil {
		s.throttles.tasks.State(err.Error(), zap.WarnLevel, "directory: %v", err)
	}
}

// heardIDs are the satellites that this station has ever had a frame of.
type heardIDs struct {
	mu  sync.Mutex
	ids []int // only appended to
}

func (h *heardIDs) all() []int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.ids
}

func (s *Station) noteReception(r *queue.Record) {
	s.heard.mu.Lock()
	defer s.heard.mu.Unlock()
	if r.NORAD != 0 && !slices.Contains(s.heard.ids, r.NORAD) {
		s.heard.ids = append(s.heard.ids, r.NORAD)
		s.log.Info(fmt.Sprintf("first reception of %s (%d) at this station", r.Satellite, r.NORAD), zap.String("event", "first"), zap.Int("norad", r.NORAD))
	}
}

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
	if g.working != nil || time.Now().Before(g.rested) || g.rules == rules && g.held == count && g.lastID == held[0].ID {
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
