package control

import (
	"context"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake"
)

// A Station is what actions work on: the daemon, or the state folder while none runs.
type Station interface {
	Status() *status.Report
	SetPaused(paused bool) (PauseResult, error)
	Reload(ctx context.Context) error
	// Logins returns those of the page, or nil if no daemon runs.
	Logins() *Logins
	// WithQueue runs work on the queue, unless there is none yet.
	WithQueue(work func(*queue.Queue) error) error
	// Rules returns those that frames are judged by now.
	Rules() *intake.Rules
	// Now returns the time by the station's clock.
	Now() (now time.Time, trusted bool)
	// Warn tells of a frame whose tags are left out. The warning may be empty.
	Warn(warning string)
}

// Local is the Control that does the work, in this process.
type Local struct{ Station Station }

// Status implements Control.
func (l Local) Status(context.Context) (*status.Report, error) { return l.Station.Status(), nil }

// SetPaused implements Control.
func (l Local) SetPaused(_ context.Context, paused bool) (PauseResult, error) {
	return l.Station.SetPaused(paused)
}

// Reload implements Control.
func (l Local) Reload(ctx context.Context) error { return l.Station.Reload(ctx) }

// PageLink implements Control.
func (l Local) PageLink(_ context.Context, request LinkRequest) (Link, error) {
	if logins := l.Station.Logins(); logins != nil {
		return logins.Link(request)
	}
	return Link{}, ErrNotRunning
}

// Retry implements Control.
func (l Local) Retry(_ context.Context, request RetryRequest) (int, error) {
	if request.To == "" {
		return l.change(request.Selection, (*queue.Queue).Retry)
	}
	return l.change(request.Selection, func(q *queue.Queue, filter queue.Filter) (int, error) {
		frames, err := q.Move(filter, request.To)
		if err == nil {
			_, err = q.Retry(queue.Filter{Destination: request.To, States: []queue.State{queue.Waiting}})
		}
		return frames, err
	})
}

// Resend implements Control.
func (l Local) Resend(_ context.Context, frames Selection) (int, error) {
	if frames.IDs == nil && frames.Since.IsZero() {
		return 0, Mistake("say which frames to send again, by their ids or a time")
	}
	return l.change(frames, (*queue.Queue).Resend)
}

// Drop implements Control.
func (l Local) Drop(_ context.Context, frames Selection) (int, error) {
	if frames.IDs == nil { // Frames that arrive while a person thinks must be left alone.
		return 0, Mistake("say which frames to drop, by their ids")
	}
	return l.change(frames, (*queue.Queue).Drop)
}

// change gives work the selection, part by part, and adds up the frames that it changed.
func (l Local) change(s Selection, work func(*queue.Queue, queue.Filter) (int, error)) (frames int, err error) {
	err = l.Station.WithQueue(func(q *queue.Queue) error {
		for _, part := range s.parts() {
			n, err := work(q, part.Filter())
			if frames += n; err != nil {
				return err
			}
		}
		return nil
	})
	return frames, err
}

// A Mistake is a request that cannot be meant as it stands. Nothing was changed.
type Mistake string

func (m Mistake) Error() string { return string(m) }
