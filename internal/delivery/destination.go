// Package delivery runs the worker of a configured SiDS server, and logs how
// that goes. The daemon and a replay deliver through it alike.
package delivery

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/forward/sids"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/version"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// A Destination is a configured server, with its client and its worker.
type Destination struct {
	settings   config.Destination
	token      string
	client     *sids.Client
	log        *zap.Logger
	state      *logging.Throttle
	rejections *logging.Throttle

	sender watchedSender
	outbox *queue.Outbox
	worker *forward.Worker
	stop   func()

	mu                sync.Mutex
	lastState         forward.State
	since             time.Time
	delivered, failed int64 // attempts since the start
}

// New reads the destination's token, and contacts nobody yet.
func New(settings config.Destination, log *zap.Logger) (*Destination, error) {
	log = log.With(zap.String("destination", settings.Name))
	d := &Destination{settings: settings, log: log, state: logging.NewThrottle(log), rejections: logging.NewThrottle(log)}
	var err error
	if d.token, err = settings.Token(); err == nil {
		d.client, err = sids.NewClient(settings.URL, sids.Options{
			UseGET: strings.EqualFold(settings.Method, http.MethodGet), Token: d.token, Software: version.Software,
			Timeout: settings.Timeout, AcceptHTML: settings.AcceptHTML,
		})
	}
	if err != nil {
		return nil, &config.Error{Problems: []string{fmt.Sprintf("destination %s: %v", settings.Name, err)}}
	}
	return d, nil
}

// Start delivers from the queue until ctx ends or Stop is called.
func (d *Destination) Start(ctx context.Context, q *queue.Queue) {
	d.sender.Sender, d.outbox = d.client, q.Outbox(d.settings.Name)
	d.worker = forward.NewWorker(d.outbox, &d.sender, forward.Options{
		MaxInFlight: d.settings.MaxInFlight, MaxRate: d.settings.MaxRate, OnResult: d.logResult,
	})
	d.stop = wait.Background(ctx, d.worker.Run)
}

// Stop waits, for three seconds at most, for the requests in flight.
func (d *Destination) Stop() {
	d.stop()
	d.client.Close()
	d.state.Close()
	d.rejections.Close()
}

// Status is how a destination has fared since it was started.
type Status struct {
	forward.Status
	Since             time.Time // of its State, on the monotonic clock
	Delivered, Failed int64     // attempts
}

// Status may be called from any goroutine.
func (d *Destination) Status() Status {
	worker := d.worker.Status()
	d.mu.Lock()
	defer d.mu.Unlock()
	return Status{Status: worker, Since: d.since, Delivered: d.delivered, Failed: d.failed}
}

// LockedOut reports whether another process is the one that delivers, and has
// recorded nothing for so long that it has probably been stopped.
func (d *Destination) LockedOut() bool { return d.outbox.LockedOut() > 5*time.Second }

// RetryNow ends any back-off.
func (d *Destination) RetryNow() { d.worker.RetryNow() }

// SameAs reports whether another has the same settings and token.
func (d *Destination) SameAs(other *Destination) bool {
	return d.settings == other.settings && d.token == other.token
}

// Overdue returns how long requests have made no progress beyond their time-out.
func (d *Destination) Overdue() time.Duration {
	since := d.sender.waitingSince()
	if since.IsZero() {
		return 0
	}
	return max(time.Since(since)-d.settings.Timeout, 0)
}

func (d *Destination) count(result forward.Result, state forward.State) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if state != d.lastState {
		d.lastState, d.since = state, time.Now()
	}
	if result.Verdict == forward.Delivered {
		d.delivered++
	} else {
		d.failed++
	}
}

func (d *Destination) logResult(frame forward.Frame, result forward.Result, state forward.State) {
	d.count(result, state)
	name := d.settings.Name
	switch {
	case result.Verdict == forward.Delivered:
		d.state.State(string(state), zap.InfoLevel, "destination %s: delivering", name)
		if d.log.Core().Enabled(zap.DebugLevel) {
			d.log.Debug(fmt.Sprintf("destination %s: delivered the frame of %v", name, display.Time{Time: frame.Time}))
		}
	case result.Verdict == forward.Rejected:
		d.rejections.Event(zap.WarnLevel, "destination %s: rejected the frame of %v: %s; the frame is kept", name, display.Time{Time: frame.Time}, result.Reason)
	case state == forward.StateMisconfigured:
		d.state.State(string(state), zap.ErrorLevel, "destination %s: misconfigured: %s; its frames are kept", name, result.Reason)
	case state == forward.StateUnavailable:
		d.state.State(string(state), zap.WarnLevel, "destination %s: unavailable: %s; its frames are kept, and go when it is back", name, result.Reason)
	default:
		d.rejections.Event(zap.WarnLevel, "destination %s: failed on the frame of %v: %s; it will be tried again", name, display.Time{Time: frame.Time}, result.Reason)
	}
}
