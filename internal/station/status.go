package station

import (
	"context"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// Status reports on the station. It may be called from any goroutine.
func (s *Station) Status() *status.Report {
	report, summary := s.briefStatus()
	report.Likely = s.likely(s.Rules(), summary)
	report.AddLastDay(s.queue)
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
	report := status.New(s.Catalog(), s.clock.Now(), synchronised, s.Paused())
	at := func(moment time.Time) display.Time { return byClock(report.Time.Time, moment) }
	report.Running, report.Started = true, at(s.started)
	report.Stalled = errorText(s.Stalled())
	if s.options.DroppedLogLines != nil {
		report.DroppedLogLines = s.options.DroppedLogLines()
	}
	health := s.queue.Health()
	report.Storage.Lost, report.Storage.LostHistory = health.Lost, health.LostHistory
	report.Storage.InMemory, report.Storage.Error = health.InMemory, errorText(health.Err)

	s.mu.Lock()
	for i := range report.Sources {
		if source := s.sources[report.Sources[i].Name]; source != nil {
			s.describeSource(source, &report.Sources[i], report.Time.Time)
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
	if s.alerting.Alerts != nil {
		report.Alerts = s.alerting.Describe(report.Time.Time)
	}
	report.ReloadError = errorText(s.reloadErr)
	s.mu.Unlock()
	report.KISSServer = s.sharing.describe()
	report.AddExperience(s.outcomes.Experience, s.Catalog())
	report.Finish(summary, err)
	s.onsets.Date(report)
	if report.HeldForGoodClock() > 0 {
		s.clockHeld.Store(true)
	}
	return report, &summary
}

func (s *Station) logStranded() {
	report, _ := s.briefStatus()
	for _, problem := range report.Stranded() {
		s.log.Warn(problem.String())
	}
}

// watchProblems looks now and then, so that each problem has its start though nobody asks.
// It reads the queue, which is the dearest of the periodic work.
func (s *Station) watchProblems(ctx context.Context) {
	for wait.For(ctx, wait.UntilBeat(5*time.Minute)) == nil {
		s.briefStatus()
	}
}

// byClock returns a moment by a clock that shows now. Moments are kept on the monotonic
// clock, since the other may be set. A zero one stays zero.
func byClock(now, moment time.Time) (t display.Time) {
	if !moment.IsZero() {
		t.Time = now.Add(-time.Since(moment))
	}
	return t
}

func errorText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}
