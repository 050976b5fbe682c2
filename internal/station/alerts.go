package station

import (
	"context"
	"reflect"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/station/alerts"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// alerting is the alerts that run. Only Run's goroutine changes it.
type alerting struct {
	*alerts.Alerts // replaced only with Station.mu held; nil until the first config is applied
	settings       []config.Alert
	stop           func()
}

// applyAlerts leaves them running if they have not changed. Their ledgers outlast a change.
func (s *Station) applyAlerts(ctx context.Context, cfg *config.Config) {
	if old := s.alerting; old.Alerts != nil && reflect.DeepEqual(old.settings, cfg.Alerts) {
		return
	} else if old.Alerts != nil {
		old.stop()
	}
	next := alerts.New(cfg, s, s.log)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.alerting = alerting{next, cfg.Alerts, wait.Background(ctx, next.Run)}
}

// BriefStatus implements alerts.Station.
func (s *Station) BriefStatus() *status.Report {
	report, _ := s.briefStatus()
	return report
}
