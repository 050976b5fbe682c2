package station

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/wait"
)

func (s *Station) newRules(c *catalog.Catalog) *intake.Rules {
	return &intake.Rules{Catalog: c, Neighbours: s.neighbours}
}

// applyCatalog puts a config's first catalog in use, and has it kept up to date. A later
// one disturbs neither links nor destinations.
func (s *Station) applyCatalog(ctx context.Context, first *catalog.Catalog) {
	if s.keeper != nil {
		s.keeper.Retire()
	}
	s.useCatalog(first)
	s.judgeStored()
	s.keeper = &catalog.Keeper{Now: s.clock.Now, Log: s.log, Swap: func(next *catalog.Catalog) {
		newLists := next.Directory != s.Catalog().Directory
		if s.useCatalog(next); newLists {
			s.judgeStored()
		}
	}}
	s.keeper.Start(ctx, first)
	s.tasks.Go(s.keeper.Wait)
}

// useCatalog looks for neighbours first, since a new list may give a satellite the callsign of one.
func (s *Station) useCatalog(c *catalog.Catalog) {
	rules := s.newRules(c)
	s.logNeighbours(rules.Examine(s.queue, s.clock.Now().Wall))
	s.rules.Store(rules)
}

// judgeStored gives waiting frames the ids that the catalog has for them now, and releases
// those that were held for want of a list. If the disk fails, it is tried again each second.
func (s *Station) judgeStored() {
	s.awaitHearings()
	rules := s.Rules()
	renumbered, err := rules.Renumber(s.queue)
	released, releaseErr := rules.ReleaseFromLists(s.queue)
	s.unjudged.Store(cmp.Or(err, releaseErr, s.queue.Health().Err) != nil)
	if renumbered > 0 {
		s.log.Info(fmt.Sprintf("judged %s again, whose satellite has a new norad id in the config or the directory",
			display.Count(renumbered, "waiting frame")))
	}
	if released > 0 {
		s.log.Info("directory: released " + display.Count(released, "frame") + " that had waited for the lists")
	}
}

func (s *Station) retryJudging(ctx context.Context) {
	wait.Every(ctx, time.Second, func() {
		if s.unjudged.Load() && s.queue.Health().Err == nil {
			s.judgeStored()
		}
	})
}

func (s *Station) keepNeighbours(ctx context.Context) {
	s.neighbours.Keep(ctx, s.logNeighbours)
}

func (s *Station) logNeighbours(err error) {
	if err != nil {
		s.throttles.tasks.State(err.Error(), zap.WarnLevel, "directory: %v", err)
	}
}
