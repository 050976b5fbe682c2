package station

import (
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// PruneInterval is how often old history is deleted.
const PruneInterval = 10 * time.Minute

func (s *Station) prune(ctx context.Context) {
	wait.Every(ctx, PruneInterval, func() {
		limits := s.Config().History
		var before time.Time
		if limits.MaxAge > 0 && s.clockTrusted() {
			before = s.clock.Now().Wall.Add(-limits.MaxAge)
		}
		frames, err := s.queue.Prune(before, limits.MaxSize)
		if err != nil && ctx.Err() == nil && s.queue.Health().Err == nil {
			s.throttles.tasks.Event(zap.WarnLevel, "storage: could not prune the history: %v", err)
		}
		if frames > 0 {
			s.log.Info("storage: pruned " + display.Count(frames, "frame") + " from the history")
		}
	})
}

func (s *Station) logHealth(health queue.Health) {
	if health.Err == nil {
		s.throttles.losses.Close()
		s.throttles.storage.State("well", zap.InfoLevel,
			"storage: writing again, and what was in memory is on the disk "+
				"(lost since the start: %d undelivered, %d of history)",
			health.Lost, health.LostHistory)
		return
	}
	s.throttles.storage.State("failing", zap.ErrorLevel,
		"storage: %v. Frames are forwarded from memory meanwhile, and a restart would lose those", health.Err)
	if health.InMemory > 0 && health.Lost+health.LostHistory > 0 {
		s.throttles.losses.State(fmt.Sprint(health.Lost, health.LostHistory), zap.ErrorLevel,
			"storage: the memory is full too: lost %s that were not delivered, and %d of history",
			display.Count(health.Lost, "frame"), health.LostHistory)
	}
}

func (s *Station) logRepair(repair queue.Repair) {
	s.clockHeld.Store(true)
	s.log.Error("storage: " + status.DescribeRepair(repair))
}
