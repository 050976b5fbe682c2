package station

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/status"
	"github.com/sidsd/sidsd/internal/view"
	"github.com/sidsd/sidsd/internal/wait"
)

// Status reports on the station. It may be called from any goroutine.
func (s *Station) Status() *status.Report {
	summary, err := s.queue.Summary()
	synchronised := s.clock.Synchronised()
	current := s.current.Load()
	report := status.New(current.rules.Config, current.orbits, s.clock.Now(), synchronised)
	// Moments are kept on the monotonic clock, since the other may be set.
	at := func(moment time.Time) (t view.Time) {
		if !moment.IsZero() {
			t.Time = report.Time.Add(-time.Since(moment))
		}
		return t
	}
	report.Running, report.Started = true, at(s.started)
	health := s.queue.Health()
	report.Storage.InMemory, report.Storage.Lost, report.Storage.LostHistory = health.InMemory, health.Lost, health.LostHistory
	if health.Err != nil {
		report.Storage.Error = health.Err.Error()
	}

	s.mu.Lock()
	for i := range report.Sources {
		if source := s.sources[report.Sources[i].Name]; source != nil {
			source.describe(&report.Sources[i], at)
		}
	}
	for i := range report.Destinations {
		if courier := s.couriers[report.Destinations[i].Name]; courier != nil {
			courier.describe(&report.Destinations[i], at)
		} else if reporter := (*s.reporters.Load())[report.Destinations[i].Name]; reporter != nil {
			reporter.describe(&report.Destinations[i], at)
		}
	}
	if s.reloadErr != nil {
		report.ReloadError = s.reloadErr.Error()
	}
	s.mu.Unlock()
	report.Finish(summary, err)
	return report
}

func (s *Station) answerStatus(ctx context.Context) {
	wait.Every(ctx, 5*time.Second, func() {
		if err := status.Serve(ctx, s.dir, s.Status); ctx.Err() == nil {
			s.topics.chores.State("no socket", zap.WarnLevel, `"sidsd status" cannot reach this daemon for now: %v`, err)
		}
	})
}

func (s *Station) logStranded() {
	for _, problem := range s.Status().Stranded() {
		s.log.Warn(problem)
	}
}
