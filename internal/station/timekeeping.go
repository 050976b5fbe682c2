package station

import (
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/wait"
)

func (s *Station) clockTrusted() bool {
	return s.Config().Clock == config.ClockTrust || s.clock.Synchronised()
}

// Now returns the time, and whether it can be believed.
func (s *Station) Now() (now time.Time, trusted bool) {
	trusted = s.clockTrusted() // first, because only a later reading is sure to be right
	return s.clock.Now().Wall.Round(0), trusted
}

// keepTime releases this boot's held frames once the clock can be trusted.
func (s *Station) keepTime(ctx context.Context) {
	doubted := false
	wait.Every(ctx, time.Second, func() {
		s.clock.Remember()
		if !s.clockTrusted() {
			doubted = true
			s.throttles.clock.State("doubted", zap.WarnLevel, "clock: %s", status.UnsynchronisedClock)
			return
		}
		if doubted {
			s.throttles.clock.State("trusted", zap.InfoLevel, "clock: now trusted")
		}
		// Frames that are only in memory cannot be found until the disk is back.
		if s.queue.Health().Err == nil && s.clockHeld.Swap(false) && !s.releaseHeld(ctx) {
			s.clockHeld.Store(true)
		}
	})
}

func (s *Station) releaseHeld(ctx context.Context) (done bool) {
	s.awaitHearings() // One may have begun while the clock was still in doubt.
	now, rules := s.clock.Now(), s.Rules()
	released, stillHeld, shift := 0, 0, time.Duration(0)
	err := s.queue.Relabel(queue.Filter{Held: queue.HoldClock, Boot: now.Boot}, func(record *queue.Record) {
		before := record.Time
		s.Warn(rules.ReleaseFromClock(record, now))
		s.noteReception(record)
		released, shift = released+1, record.Time.Sub(before)
		if record.Held != "" {
			stillHeld++
		}
		if record.Held != "" && record.Held != queue.HoldUnidentified {
			s.throttles.labels.Event(zap.WarnLevel, "clock: frame %d is still %s", record.ID, frameview.Outcome(record))
		}
	})
	if err != nil && ctx.Err() == nil {
		s.throttles.tasks.Event(zap.WarnLevel, "clock: could not release the held frames yet: %v", err)
	} else if released > 0 {
		line := fmt.Sprintf("clock: released %s, the last with its time corrected by %v",
			display.Count(released, "held frame"), shift)
		if stillHeld > 0 {
			line += fmt.Sprintf("; %d of them stay held for another reason", stillHeld)
		}
		s.log.Info(line)
	}
	return err == nil && s.queue.Health().Err == nil
}
