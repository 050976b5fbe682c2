package station

import (
	"context"
	"time"

	"github.com/sidsd/sidsd/internal/support/wait"
)

// lastChance is how long frames may take to go after the input has ended.
const lastChance = 5 * time.Second

// drain waits a little for the frames that are owed to go.
func (s *Station) drain(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, lastChance)
	defer cancel()
	// Storing nothing waits for the last frames' commit. The queue logs a failure.
	_ = s.queue.Store(nil)
	wait.Every(ctx, 50*time.Millisecond, func() {
		if !s.owesFrames() {
			cancel()
		}
	})
	if s.owesFrames() {
		s.log.Warn("some frames are not delivered yet; those in the queue go the next time sidsd runs")
	}
}

func (s *Station) owesFrames() bool {
	if s.queue.Health().InMemory > 0 {
		return true
	}
	summary, err := s.queue.Summary()
	for name := range s.destinations {
		if summary.Backlogs[name].Waiting > 0 {
			return true
		}
	}
	return err != nil
}
