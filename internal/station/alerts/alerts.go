// Package alerts tells a person who is not looking. Each alert of the config has a goroutine that
// reads the station's report now and then, so that no frame ever waits for one.
//
//	report ─ ledger ─ message ─ Courier ─ URL or command
//	   └──── heartbeat ─────────┘
//
// Nothing is queued. A ledger knows what its person has been told, and each attempt says all that
// has changed since. So a server that was away for a day gets one message, and not a day of them.
package alerts

import (
	"context"
	"sync"
	"time"

	"github.com/cenkalti/backoff/v4"
	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	// Each look reads the queue, so there are only as many as an alert's patience needs.
	shortestLook, longestLook = time.Second, time.Minute

	firstRetry, longestRetry = 2 * time.Second, 15 * time.Minute
	// lastWord is left to a message that is on its way when sidsd stops, or it would come again after the start.
	lastWord = 2 * time.Second
)

// A Station is what alerts are about.
type Station interface {
	// BriefStatus returns a report that may lack what only a page shows.
	BriefStatus() *status.Report
	// Status returns a whole one.
	Status() *status.Report
}

// Alerts are those of one config.
type Alerts struct {
	station Station
	file    *file
	all     []*alert
}

type alert struct {
	*Courier
	log *logging.Throttle

	mu           sync.Mutex
	sent, failed time.Time // the last success, and the first failure since; on the monotonic clock
	err          error
}

// New returns a config's alerts. Nothing is sent yet.
func New(cfg *config.Config, station Station, log *zap.Logger) *Alerts {
	path := statefolder.Folder(cfg.StateDir).Alerts()
	a := &Alerts{station: station, file: &file{path: path, log: logging.NewThrottle(log)}}
	for _, courier := range Couriers(cfg) {
		a.all = append(a.all, &alert{Courier: courier, log: logging.NewThrottle(log)})
	}
	return a
}

// Run works until ctx ends.
func (a *Alerts) Run(ctx context.Context) {
	if len(a.all) == 0 {
		return
	}
	defer a.file.log.Close()
	a.file.load(a.all)
	var running sync.WaitGroup
	for _, one := range a.all {
		running.Go(func() {
			defer one.log.Close()
			if one.Heartbeat != "" {
				a.beat(ctx, one)
			} else {
				a.watch(ctx, one)
			}
		})
	}
	running.Wait()
}

func (a *Alerts) watch(ctx context.Context, to *alert) {
	l, started := a.file.ledger(to), time.Now()
	defer func() { a.file.save(to, l) }()
	retries, lastLook, nextTry := newRetries(), started, started
	wait.Every(ctx, min(max(to.After/4, shortestLook), longestLook), func() {
		report := a.station.BriefStatus()
		l.observe(report, to.Alert, time.Since(lastLook), time.Since(started))
		lastLook = time.Now()
		if m := l.due(report, to.Alert); m != nil && !time.Now().Before(nextTry) {
			if m.wantsSummary {
				m.addSummary(a.station.Status())
			}
			if err := to.note(to.tell(ctx, m)); err != nil {
				nextTry = time.Now().Add(max(retries.NextBackOff(), pauseAskedBy(err)))
			} else {
				l.told(m)
				retries.Reset()
			}
		}
		if l.changed {
			a.file.save(to, l)
		}
	})
}

func newRetries() *backoff.ExponentialBackOff {
	return backoff.NewExponentialBackOff(backoff.WithInitialInterval(firstRetry), backoff.WithMaxInterval(longestRetry),
		backoff.WithMultiplier(2), backoff.WithMaxElapsedTime(0))
}

func (a *alert) tell(ctx context.Context, m *Message) error {
	lingering, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() {
		_ = wait.For(lingering, lastWord)
		cancel()
	})()
	return a.Send(lingering, m)
}

// note keeps how an attempt went for the status and the log, and returns its error.
func (a *alert) note(err error) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case err == nil && a.err != nil:
		a.log.State("well", zap.InfoLevel, "%s: working again", a.Name)
	case err != nil:
		a.log.State(err.Error(), zap.WarnLevel, "%s: %v. It will be tried again", a.Name, err)
	}
	if err == nil {
		a.sent, a.failed = time.Now(), time.Time{}
	} else if a.err == nil {
		a.failed = time.Now()
	}
	a.err = err
	return err
}

// Describe returns how each has fared, with its times by a clock that shows now.
func (a *Alerts) Describe(now time.Time) (all []status.Alert) {
	at := func(moment time.Time) (t display.Time) {
		if !moment.IsZero() {
			t.Time = now.Add(-time.Since(moment))
		}
		return t
	}
	for _, one := range a.all {
		one.mu.Lock()
		d := status.Alert{Name: one.Name, Kind: one.Kind(), LastSent: at(one.sent), FailingSince: at(one.failed)}
		if one.err != nil {
			d.LastError = one.err.Error()
		}
		one.mu.Unlock()
		all = append(all, d)
	}
	return all
}
