package forward_test

import (
	"context"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/forward"
)

// A rig is an outbox and a server in memory, with a worker between them. A
// frame's one byte is its number.
type rig struct {
	*forward.Worker
	answer answerer
	ready  chan struct{}
	stop   func()

	mu                      sync.Mutex
	start                   time.Time
	jobs                    []*job
	sent                    map[int][]time.Duration
	delivered, active, peak int
}

// An answerer is told a frame's number, and which attempt this is, from 1.
type answerer func(ctx context.Context, frame, attempt int) forward.Result

func always(verdict forward.Verdict) answerer {
	return func(context.Context, int, int) forward.Result {
		return forward.Result{Verdict: verdict, Reason: "because"}
	}
}

// run fails the test, as synctest does, if a goroutine outlives the worker.
func run(t *testing.T, options forward.Options, answer answerer, test func(*testing.T, *rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		r := &rig{answer: answer, ready: make(chan struct{}, 1), start: time.Now(), sent: map[int][]time.Duration{}}
		r.Worker = forward.NewWorker(r, r, options)
		ctx, cancel := context.WithCancel(t.Context())
		var worker sync.WaitGroup
		worker.Go(func() { r.Run(ctx) })
		r.stop = func() { cancel(); worker.Wait() }
		defer r.stop()
		test(t, r)
	})
}

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func (r *rig) add(n int) {
	r.mu.Lock()
	for range n {
		r.jobs = append(r.jobs, &job{rig: r, frame: forward.Frame{Time: time.Now(), Data: []byte{byte(len(r.jobs))}}})
	}
	r.mu.Unlock()
	r.signal()
	synctest.Wait()
}

// times says when the given frames were sent, in order.
func (r *rig) times(frames ...int) (times []time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for frame, sent := range r.sent {
		if frames == nil || slices.Contains(frames, frame) {
			times = append(times, sent...)
		}
	}
	slices.Sort(times)
	return times
}

func (r *rig) Send(ctx context.Context, frame forward.Frame) forward.Result {
	n := int(frame.Data[0])
	r.mu.Lock()
	r.sent[n] = append(r.sent[n], time.Since(r.start))
	attempt := len(r.sent[n])
	r.active++
	r.peak = max(r.peak, r.active)
	r.mu.Unlock()
	return r.answer(ctx, n, attempt)
}

func (r *rig) signal() {
	select {
	case r.ready <- struct{}{}:
	default:
	}
}

func (r *rig) Ready() <-chan struct{} { return r.ready }

func (r *rig) Take(retry bool) forward.Job {
	r.mu.Lock()
	defer r.mu.Unlock()
	var next *job
	for _, j := range r.jobs {
		if !j.gone && (j.attempts > 0) == retry && !j.due.After(time.Now()) && (next == nil || j.due.Before(next.due)) {
			next = j
		}
	}
	if next == nil {
		return nil
	}
	next.gone = true
	return next
}

func (r *rig) Hurry() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, j := range r.jobs {
		if j.last != forward.Rejected {
			j.due = time.Time{}
		}
	}
	r.signal()
}

type job struct {
	rig                  *rig
	frame                forward.Frame
	attempts, rejections int
	last                 forward.Verdict
	due                  time.Time
	gone                 bool
}

func (j *job) Frame() forward.Frame                { return j.frame }
func (j *job) History() (attempts, rejections int) { return j.attempts, j.rejections }

func (j *job) Settle(result forward.Result, wait time.Duration) {
	j.rig.mu.Lock()
	defer j.rig.mu.Unlock()
	j.rig.active--
	j.attempts++
	j.last = result.Verdict
	if j.last == forward.Rejected {
		j.rejections++
	}
	if j.last == forward.Delivered {
		j.rig.delivered++
	} else if wait >= 0 {
		j.gone, j.due = false, time.Now().Add(wait)
		time.AfterFunc(wait, j.rig.signal)
	}
}
