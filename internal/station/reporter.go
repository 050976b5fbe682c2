package station

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/pskreporter"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/version"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// A reporter tells one PSK Reporter destination who was heard.
type reporter struct {
	*pskreporter.Reporter
	address      string
	station      pskreporter.Station
	stop         func()
	failingSince atomic.Pointer[time.Time]
}

// reporters go by name. The map is replaced and never changed, so that frames
// wait for no reload.
type reporters map[string]*reporter

func newReporter(settings config.Reporter, station config.Station) (*reporter, error) {
	r := &reporter{
		address: settings.Address,
		station: pskreporter.Station{Callsign: station.Callsign, Locator: station.Locator(), Software: "sidsd " + version.Number},
	}
	var err error
	if r.Reporter, err = pskreporter.New(r.address, r.station); err != nil {
		return nil, &config.Error{Problems: []string{fmt.Sprintf("destination %s: %v", settings.Name, err)}}
	}
	return r, nil
}

// start runs the reporter until stop is called, and not only until ctx ends:
// its last datagram has to follow the sources' last frame.
func (r *reporter) start(ctx context.Context, name string, log *zap.Logger) {
	throttle := logging.NewThrottle(log.With(zap.String("destination", name)))
	r.OnSend = func(reports int, err error) {
		if err != nil {
			r.failingSince.CompareAndSwap(nil, new(time.Now()))
			throttle.State("failing", zap.WarnLevel, "destination %s: cannot send reports: %v", name, err)
			return
		}
		r.failingSince.Store(nil)
		throttle.State("sending", zap.InfoLevel, "destination %s: sent %s; PSK Reporter confirms none", name, display.Count(reports, "report"))
	}
	r.stop = wait.Background(context.WithoutCancel(ctx), func(ctx context.Context) {
		defer throttle.Close()
		r.Run(ctx)
	})
}

func (r *reporter) describe(into *status.Destination, at func(time.Time) display.Time) {
	now := r.Status()
	into.State, into.Reports = forward.StateIdle, &status.Reports{Waiting: now.Waiting, Sent: now.Sent, Dropped: now.Dropped}
	if since := r.failingSince.Load(); since != nil && now.Err != nil {
		into.State, into.Since, into.LastError = forward.StateUnavailable, at(*since), now.Err.Error()
	} else if now.Sent > 0 {
		into.State = status.Unconfirmed
	}
}

// applyReporters keeps a reporter, and so its port and what it remembers, unless
// its address or the station has changed.
func (s *Station) applyReporters(ctx context.Context, wanted reporters) {
	before, next := *s.reporters.Load(), maps.Clone(wanted)
	for name, r := range wanted {
		if old := before[name]; old != nil && old.address == r.address && old.station == r.station {
			next[name] = old
		} else {
			r.start(ctx, name, s.log)
		}
	}
	s.reporters.Store(&next)
	var stopping sync.WaitGroup
	for name, old := range before {
		if next[name] != old {
			stopping.Go(old.stop)
		}
	}
	stopping.Wait()
}

// report takes the decision on a frame that has just come from a TNC.
func (s *Station) report(cfg *config.Config, d *intake.Decision, now time.Time) {
	if d.Satellite == nil || len(d.Satellite.ReportTo) == 0 || now.Sub(d.Record.Time).Abs() > intake.ClockSlack {
		return
	}
	callsign, relayed := sender(d.Record.Data)
	if callsign == "" || d.Downlink == 0 { // A report must give the frequency. The decision's warning says how to settle it.
		return
	}
	for _, name := range d.Satellite.ReportTo {
		settings, _ := cfg.Reporter(name)
		if r := (*s.reporters.Load())[name]; r != nil && (settings.Relayed || !relayed) {
			if err := r.Add(pskreporter.Report{Callsign: callsign, Frequency: int64(d.Downlink), Mode: "PKT", Time: d.Record.Time}); err != nil {
				s.Warn(err.Error())
			}
		}
	}
}
