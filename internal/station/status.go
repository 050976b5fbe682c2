package station

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// Status reports on the station. It may be called from any goroutine.
func (s *Station) Status() *status.Report {
	report, summary := s.briefStatus()
	report.Likely = s.likely(s.current.Load().rules, summary)
	return report
}

// StatusLine is for systemd, which asks whether or not anybody looks.
func (s *Station) StatusLine() string {
	report, _ := s.briefStatus()
	return report.Line()
}

func (s *Station) briefStatus() (*status.Report, *queue.Summary) {
	summary, err := s.queue.Summary()
	synchronised := s.clock.Synchronised()
	current := s.current.Load()
	report := status.New(current.rules.Config, current.orbits, s.clock.Now(), synchronised)
	report.AddDirectory(current.known, current.orbits)
	// Moments are kept on the monotonic clock, since the other may be set.
	at := func(moment time.Time) (t display.Time) {
		if !moment.IsZero() {
			t.Time = report.Time.Add(-time.Since(moment))
		}
		return t
	}
	report.Running, report.Started = true, at(s.started)
	if stalled := s.Stalled(); stalled != nil {
		report.Stalled = stalled.Error()
	}
	if s.DroppedLogLines != nil {
		report.DroppedLogLines = s.DroppedLogLines()
	}
	health := s.queue.Health()
	report.Storage.InMemory, report.Storage.Lost, report.Storage.LostHistory = health.InMemory, health.Lost, health.LostHistory
	if health.Err != nil {
		report.Storage.Error = health.Err.Error()
	}

	s.mu.Lock()
	for i := range report.Sources {
		if source := s.sources[report.Sources[i].Name]; source != nil {
			source.describe(&report.Sources[i], at)
			report.Sources[i].SilentPasses = s.silence.passes(source.settings.Name, report.Sources[i].Frames)
		}
	}
	for i := range report.Destinations {
		if destination := s.destinations[report.Destinations[i].Name]; destination != nil {
			now, into := destination.Status(), &report.Destinations[i]
			into.State, into.LastError, into.NextTry = now.State, now.LastError, at(now.NextTry)
			into.Since, into.Delivered, into.Failed = at(now.Since), now.Delivered, now.Failed
			into.LockedOut = destination.LockedOut()
		} else if reporter := (*s.reporters.Load())[report.Destinations[i].Name]; reporter != nil {
			reporter.describe(&report.Destinations[i], at)
		}
	}
	if s.reloadErr != nil {
		report.ReloadError = s.reloadErr.Error()
	}
	s.mu.Unlock()
	report.FollowingPaused, report.KISSServer = report.Follows() && s.following.paused.Load(), s.sharing.describe()
	report.Finish(summary, err)
	if report.HeldForGoodClock() > 0 {
		s.clockHeld.Store(true)
	}
	return report, &summary
}

func (s *Station) answerStatus(ctx context.Context) {
	wait.Every(ctx, 5*time.Second, func() {
		if err := status.Serve(ctx, s.dir, s.Status); ctx.Err() == nil {
			s.throttles.tasks.State("no socket", zap.WarnLevel, `"sidsd status" cannot reach this daemon for now: %v`, err)
		}
	})
}

// watchLocks logs a destination that another process keeps from this one.
func (s *Station) watchLocks(ctx context.Context) {
	logged := map[string]bool{}
	wait.Every(ctx, 2*time.Second, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		for name, destination := range s.destinations {
			lockedOut := destination.LockedOut()
			if lockedOut && !logged[name] {
				s.throttles.tasks.Event(zap.WarnLevel, "destination %s: %s", name, status.LockedOut)
			}
			logged[name] = lockedOut
		}
	})
}

func (s *Station) logStranded() {
	report, _ := s.briefStatus()
	for _, problem := range report.Stranded() {
		s.log.Warn(problem)
	}
}
