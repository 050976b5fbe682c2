package forward

import (
	"context"
	"sync"
	"time"
)

// shutdownGrace lets requests in flight finish, because a request that is cut
// off has an unknown outcome and must be repeated.
const shutdownGrace = 3 * time.Second

// longestGap, in nanoseconds, keeps a tiny MaxRate from overflowing into no cap.
const longestGap = 1 << 62

// State sums up how a destination has been answering.
type State string

// The states of a destination.
const (
	StateIdle          State = "idle" // nothing was sent yet
	StateDelivering    State = "delivering"
	StateRejecting     State = "rejecting" // it answers, and has accepted nothing since it was reached
	StateUnavailable   State = "unavailable"
	StateMisconfigured State = "misconfigured"
)

// Status is a worker's view of its destination.
type Status struct {
	State     State
	LastError string    // the reason of the last attempt that did not deliver
	NextTry   time.Time // zero unless the worker is backing off
}

// Options adjust a [Worker]. The zero value sends one frame at a time.
type Options struct {
	MaxInFlight int     // requests at once; 0 for one
	MaxRate     float64 // requests a second; 0 for no cap

	// OnResult, if set, hears of each attempt and of the state that followed.
	// It is called for one attempt at a time, and must not block.
	OnResult func(frame Frame, result Result, state State)
}

// A Worker delivers one outbox to one destination.
type Worker struct {
	outbox  Outbox
	sender  Sender
	options Options
	retry   chan struct{}

	mu     sync.Mutex
	status Status

	// The rest belongs to whichever of Run's goroutines has the turn. The one that has
	// an answer starts the next request itself, which spares waking two others.
	turn     sync.Mutex
	requests chan attempt
	waitOver *time.Timer // fires when a wait ends that holds requests back
	pacer    *pacer
	inFlight int
	nextSlot time.Time // under MaxRate
}

type attempt struct {
	job    Job
	lane   *lane
	result Result
}

// NewWorker returns a worker that does nothing until it is run.
func NewWorker(outbox Outbox, sender Sender, options Options) *Worker {
	options.MaxInFlight = max(options.MaxInFlight, 1)
	return &Worker{
		outbox: outbox, sender: sender, options: options,
		retry:  make(chan struct{}, 1),
		status: Status{State: StateIdle},
		pacer:  newPacer(),
	}
}

// Status says how the destination has been answering. It may be called from any
// goroutine.
func (w *Worker) Status() Status {
	w.mu.Lock()
	defer w.mu.Unlock()
	status := w.status
	if wait := time.Until(status.NextTry); wait > 0 {
		status.NextTry = time.Now().Add(wait) // on today's clock, if it was set meanwhile
	} else {
		status.NextTry = time.Time{}
	}
	return status
}

// RetryNow ends any back-off. It may be called from any goroutine.
func (w *Worker) RetryNow() {
	select {
	case w.retry <- struct{}{}:
	default:
	}
}

// Run delivers until ctx ends, then gives the requests in flight three seconds
// to finish. It may be called once.
func (w *Worker) Run(ctx context.Context) {
	sendCtx, abort := context.WithCancel(context.WithoutCancel(ctx))
	defer abort()
	w.requests, w.waitOver = make(chan attempt, w.options.MaxInFlight), time.NewTimer(time.Hour)
	defer w.waitOver.Stop()
	// step makes a change, and starts the requests that are possible after it.
	step := func(change func()) {
		w.turn.Lock()
		defer w.turn.Unlock()
		if change(); ctx.Err() == nil {
			w.dispatch()
		}
	}
	var senders sync.WaitGroup
	for range w.options.MaxInFlight {
		senders.Go(func() {
			for a := range w.requests {
				a.result = w.sender.Send(sendCtx, a.job.Frame())
				step(func() { w.settle(a) })
			}
		})
	}

	for ctx.Err() == nil {
		step(func() {})
		select {
		case <-w.retry:
			step(w.endBackOff)
		case <-w.outbox.Ready():
		case <-w.waitOver.C:
		case <-ctx.Done():
		}
	}
	defer time.AfterFunc(shutdownGrace, abort).Stop()
	step(func() { close(w.requests) })
	senders.Wait()
}

func (w *Worker) endBackOff() {
	w.pacer.reset()
	w.pacer.asked = time.Time{}
	w.outbox.Hurry()
}

// dispatch starts what requests it may, and sets waitOver for the others.
func (w *Worker) dispatch() {
	var wake time.Time
	now := time.Now()
	for _, l := range w.pacer.lanes {
		for w.inFlight < w.options.MaxInFlight && l.inFlight < w.share(l) {
			opens := w.pacer.opens(l)
			if w.nextSlot.After(opens) {
				opens = w.nextSlot
			}
			if opens.After(now) {
				if wake.IsZero() || opens.Before(wake) {
					wake = opens
				}
				break
			}
			job := w.outbox.Take(l.retry)
			if job == nil {
				break
			}
			if w.options.MaxRate > 0 {
				w.nextSlot = now.Add(time.Duration(min(float64(time.Second)/w.options.MaxRate, longestGap)))
			}
			l.inFlight++
			w.inFlight++
			w.requests <- attempt{job: job, lane: l}
		}
	}
	if wake.IsZero() {
		w.waitOver.Stop()
	} else {
		w.waitOver.Reset(wake.Sub(now))
	}
}

// share is how many requests a lane may have in flight.
func (w *Worker) share(l *lane) int {
	switch {
	case w.pacer.down():
		return 1 // one probe at a time
	case l.retry:
		return max(w.options.MaxInFlight-1, 1) // Frames that hang the server leave room for a new one.
	}
	return w.options.MaxInFlight
}

func (w *Worker) settle(a attempt) {
	a.lane.inFlight--
	w.inFlight--
	frame, wasDown := a.job.Frame(), w.pacer.down()
	if a.result.Verdict == Misconfigured && w.pacer.blames(frame) {
		a.result.Verdict, a.result.Reason = Rejected, "other frames get through, but this one draws "+a.result.Reason
	}
	now, wait := time.Now(), jobWait(a.job, a.result.Verdict)
	a.job.Settle(a.result, wait)
	w.pacer.learn(now, a.lane, frame, a.result)
	if wasDown && !w.pacer.down() {
		w.outbox.Hurry()
	}

	w.mu.Lock()
	w.status.State = w.pacer.state
	w.status.NextTry = w.pacer.opens(a.lane)
	if w.pacer.down() && !w.status.NextTry.After(now) {
		w.status.NextTry = now.Add(wait)
	}
	if a.result.Verdict != Delivered {
		w.status.LastError = a.result.Reason
	}
	w.mu.Unlock()
	if w.options.OnResult != nil {
		w.options.OnResult(frame, a.result, w.pacer.state)
	}
}
