package replay

import (
	"context"
	"errors"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/delivery"
)

// retryGrace is how long a failing destination is waited for. It covers the first two retries.
const retryGrace = 5 * time.Second

// Progress starts to show one stage of the work.
type Progress func(what string, total int) (set func(done int), finish func())

// A route is one destination, and how the replay's frames are getting on there.
type route struct {
	config.Destination
	worker  *delivery.Destination
	waiting int
	moved   time.Time
}

// Send stores the frames, and delivers them unless a daemon does. It returns
// when each has had its answer, when the destinations that are still owed some
// have stopped taking them, or when ctx ends.
func (r *Replay) Send(ctx context.Context, q *queue.Queue, frames int, log *zap.Logger, progress Progress) error {
	if _, err := r.Rules.Renumber(q); err != nil { // What waits in the queue goes too.
		return err
	}
	var routes []*route
	for _, name := range r.To {
		destination, _ := r.Rules.Config.Destination(name) // To comes from the config.
		worker, err := delivery.New(destination, log)
		if err != nil {
			return err
		}
		routes = append(routes, &route{Destination: destination, worker: worker})
	}
	working, stop := context.WithCancel(ctx)
	for _, route := range routes {
		route.worker.Start(working, q)
	}
	results := newOutcomes(q, &r.Summary, r.To)
	err := r.store(working, results, frames, progress)
	if err == nil {
		err = r.wait(working, results, routes, progress)
	}
	stop()
	for _, route := range routes {
		route.worker.Stop()
		q.Outbox(route.Name).Close() // which commits the last answers
	}
	if r.Summary.Interrupted = errors.Is(err, context.Canceled); err != nil && !r.Summary.Interrupted {
		return err
	}
	_, err = results.tally()
	return err
}

func (r *Replay) store(ctx context.Context, results *outcomes, frames int, progress Progress) error {
	set, finish := progress("Reading", frames)
	defer finish()
	err := r.Read(ctx, func(record queue.Record) error {
		set(r.Summary.Read)
		return results.add(record)
	})
	if flushErr := results.flush(); flushErr != nil {
		return flushErr
	}
	return err
}

func (r *Replay) wait(ctx context.Context, results *outcomes, routes []*route, progress Progress) error {
	set, finish := progress("Sending", results.followed.size)
	defer finish()
	for {
		start := time.Now()
		waiting, err := results.tally()
		if err != nil {
			return err
		}
		set(r.Summary.Sent + r.Summary.Rejected)
		progressing := false
		for _, route := range routes {
			if now := waiting[route.Name]; now != route.waiting {
				route.waiting, route.moved = now, time.Now()
			}
			progressing = progressing ||
				route.waiting > 0 && time.Since(route.moved) < route.allowedStall(r.DaemonState)
		}
		if !progressing {
			return nil
		}
		select { // A tally of a long queue takes a while, and must leave time for sending.
		case <-time.After(max(10*time.Millisecond, 10*time.Since(start))):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (r *route) allowedStall(daemonState func(string) forward.State) time.Duration {
	state := r.worker.Status().State
	if state == forward.StateIdle && time.Since(r.moved) > retryGrace { // A daemon may be the one that delivers.
		state = daemonState(r.Name)
	}
	switch state {
	case forward.StateMisconfigured:
		return 0
	case forward.StateUnavailable:
		return retryGrace
	default:
	}
	stall := r.Timeout + retryGrace
	if r.MaxRate > 0 {
		stall += time.Duration(float64(time.Second) / r.MaxRate)
	}
	return stall
}
