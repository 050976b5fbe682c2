package station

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
	"github.com/sidsd/sidsd/internal/logging"
	"github.com/sidsd/sidsd/internal/status"
	"github.com/sidsd/sidsd/internal/version"
	"github.com/sidsd/sidsd/internal/view"
)

// A Courier delivers to one configured destination, and logs how that goes.
type Courier struct {
	settings   config.Destination
	token      string
	client     *sids.Client
	log        *zap.Logger
	state      *logging.Topic
	rejections *logging.Topic

	sender watchedSender
	worker *forward.Worker
	stop   func()

	mu                sync.Mutex
	lastState         forward.State
	since             time.Time
	delivered, failed int64 // attempts since the start
}

// NewCourier reads the destination's token, and contacts nobody yet.
func NewCourier(settings config.Destination, log *zap.Logger) (*Courier, error) {
	log = log.With(zap.String("destination", settings.Name))
	c := &Courier{settings: settings, log: log, state: logging.NewTopic(log), rejections: logging.NewTopic(log)}
	var err error
	if c.token, err = settings.Token(); err == nil {
		c.client, err = sids.NewClient(settings.URL, sids.Options{
			UseGET: strings.EqualFold(settings.Method, http.MethodGet), Token: c.token, Software: version.Software,
			Timeout: settings.Timeout, AcceptHTML: settings.AcceptHTML,
		})
	}
	if err != nil {
		return nil, &config.Error{Problems: []string{fmt.Sprintf("destination %s: %v", settings.Name, err)}}
	}
	return c, nil
}

// Start delivers from the queue until ctx ends or Stop is called.
func (c *Courier) Start(ctx context.Context, q *queue.Queue) {
	c.sender.Sender = c.client
	c.worker = forward.NewWorker(q.Outbox(c.settings.Name), &c.sender, forward.Options{
		MaxInFlight: c.settings.MaxInFlight, MaxRate: c.settings.MaxRate, OnResult: c.logResult,
	})
	c.stop = background(ctx, c.worker.Run)
}

// Stop waits, for three seconds at most, for the requests in flight.
func (c *Courier) Stop() {
	c.stop()
	c.client.Close()
	c.state.Close()
	c.rejections.Close()
}

// Status returns the worker's view of the destination.
func (c *Courier) Status() forward.Status { return c.worker.Status() }

// nudge ends the slow probing of a misconfigured destination, since a person
// who reloads may have mended the other end.
func (c *Courier) nudge() {
	if c.Status().State == forward.StateMisconfigured {
		c.worker.RetryNow()
	}
}

func (c *Courier) describe(into *status.Destination, at func(time.Time) view.Time) {
	now := c.Status()
	into.State, into.LastError, into.NextTry = now.State, now.LastError, at(now.NextTry)
	c.mu.Lock()
	defer c.mu.Unlock()
	into.Since, into.Delivered, into.Failed = at(c.since), c.delivered, c.failed
}

func (c *Courier) count(result forward.Result, state forward.State) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if state != c.lastState {
		c.lastState, c.since = state, time.Now()
	}
	if result.Verdict == forward.Delivered {
		c.delivered++
	} else {
		c.failed++
	}
}

func (c *Courier) logResult(frame forward.Frame, result forward.Result, state forward.State) {
	c.count(result, state)
	name := c.settings.Name
	switch {
	case result.Verdict == forward.Delivered:
		c.state.State(string(state), zap.InfoLevel, "destination %s: delivering", name)
		if c.log.Core().Enabled(zap.DebugLevel) {
			c.log.Debug(fmt.Sprintf("destination %s: delivered the frame of %v", name, view.Time{Time: frame.Time}))
		}
	case result.Verdict == forward.Rejected:
		c.rejections.Event(zap.WarnLevel, "destination %s: rejected the frame of %v: %s; the frame is kept", name, view.Time{Time: frame.Time}, result.Reason)
	case state == forward.StateMisconfigured:
		c.state.State(string(state), zap.ErrorLevel, "destination %s: misconfigured: %s; its frames are kept", name, result.Reason)
	case state == forward.StateUnavailable:
		c.state.State(string(state), zap.WarnLevel, "destination %s: unavailable: %s; its frames are kept, and go when it is back", name, result.Reason)
	default:
		c.rejections.Event(zap.WarnLevel, "destination %s: failed on the frame of %v: %s; it will be tried again", name, view.Time{Time: frame.Time}, result.Reason)
	}
}
