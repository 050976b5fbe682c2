package queue

import (
	"cmp"
	"slices"
	"time"

	"github.com/sidsd/sidsd/forward"
)

const (
	// A frame that has waited this long, or behind this many newer ones, is no
	// longer new: it joins the backlog, and newer frames go ahead of it.
	freshFor = time.Second
	maxFresh = 2 * maxGroup

	// maxUnrecorded bounds the answers that a crash can forget.
	maxUnrecorded = maxGroup
)

// An Outbox is one destination's part of a queue, for a [forward.Worker]. It
// gives out nothing while another process has that destination's outbox.
type Outbox struct {
	q           *Queue
	destination string
	ready       chan struct{}

	// The rest is guarded by q.mu.
	unlock   func()    // nil until this process is the one that delivers
	lockless bool      // it delivers, but the lock is still to be made
	refused  time.Time // when another process was first found to have the lock
	closed   bool      // it is kept only for what the disk has not taken

	fresh   []*job // just heard, in order
	backlog []*job // never tried, oldest first
	retries []*job // tried before, by due time
	// leased has the frames that must not be fetched, because they are in the
	// lists above, in flight, or have an outcome that is not committed.
	leased     map[int64]struct{}
	unrecorded int

	stale   bool  // the disk may have untried jobs that are not in memory
	nextDue int64 // the earliest retry on the disk; 0 if there is none
	hurry   bool

	// Retries are timed by a clock that nobody can set. It starts above every
	// due time on the disk, which is why a restart tries at once.
	started  time.Time
	epoch    int64
	clockSet bool
}

// progress is the part of a delivery that an attempt changes.
type progress struct {
	state                State
	due                  int64 // negative if left for a person
	attempts, rejections int
	lastError            string // see noteAnswer
}

func (p progress) pending() bool { return p.state != Delivered && p.due >= 0 }

type job struct {
	outbox  *Outbox
	frame   forward.Frame
	id      int64 // 0 while the frame is only in memory
	offered time.Time
	progress
	inFlight, dirty, evicted bool
}

// Outbox returns the outbox of the named destination.
func (q *Queue) Outbox(destination string) *Outbox {
	q.mu.Lock()
	defer q.mu.Unlock()
	o := q.outboxes[destination]
	if o == nil {
		o = &Outbox{
			q: q, destination: destination, ready: make(chan struct{}, 1),
			leased: map[int64]struct{}{}, started: time.Now(), epoch: dueRetry,
		}
		q.outboxes[destination], o.closed = o, true
	}
	if o.closed {
		o.closed = false
		o.claim()
		signal(q.wake)
	}
	return o
}

// Close lets another process deliver to the destination. Stop the worker first.
func (o *Outbox) Close() {
	_ = o.q.call(func() error { // A closed queue has released it already.
		o.q.flush()
		o.q.mu.Lock()
		defer o.q.mu.Unlock()
		o.release()
		// A new outbox would not know of outcomes and frames that are only in memory.
		if o.closed = true; o.q.health.Err == nil && o.unrecorded == 0 {
			delete(o.q.outboxes, o.destination)
		} else {
			o.discard(func(j *job) bool { return j.id != 0 && !j.dirty })
			o.nextDue = dueRetry
		}
		return nil
	})
}

// Ready implements [forward.Outbox].
func (o *Outbox) Ready() <-chan struct{} { return o.ready }

// Take implements [forward.Outbox].
func (o *Outbox) Take(retry bool) forward.Job {
	o.q.mu.Lock()
	defer o.q.mu.Unlock()
	list := &o.fresh
	switch {
	case o.unlock == nil, o.unrecorded >= maxUnrecorded && o.q.health.Err == nil:
		return nil
	case retry:
		list = &o.retries
	case len(o.fresh) == 0:
		list = &o.backlog
	}
	if len(*list) == 0 || (*list)[0].due > o.now() {
		return nil
	}
	j := (*list)[0]
	*list = dropFront(*list, 1)
	j.inFlight = true
	if o.wantsBacklog() || o.wantsRetries() {
		signal(o.q.wake)
	}
	return j
}

// Hurry implements [forward.Outbox].
func (o *Outbox) Hurry() {
	o.q.mu.Lock()
	defer o.q.mu.Unlock()
	for _, j := range o.retries {
		if j.state == Waiting {
			j.due = dueRetry
		}
	}
	slices.SortStableFunc(o.retries, byDue)
	o.hurry = true
	signal(o.q.wake)
}

func (o *Outbox) now() int64 { return o.epoch + time.Since(o.started).Milliseconds() }

// offer puts a frame that was just heard ahead of the backlog.
func (o *Outbox) offer(record *Record) *job {
	if o.unlock == nil {
		return nil
	}
	now := time.Now()
	for len(o.fresh) > 0 && (len(o.fresh) >= maxFresh || now.Sub(o.fresh[0].offered) > freshFor) {
		if old := o.fresh[0]; old.id == 0 {
			o.backlog = append(o.backlog, old)
		} else {
			o.forget(old)
		}
		o.fresh = dropFront(o.fresh, 1)
	}
	j := &job{outbox: o, frame: record.Frame, id: record.ID, offered: now, progress: progress{state: Waiting}}
	if j.id != 0 {
		o.leased[j.id] = struct{}{}
	}
	o.fresh = append(o.fresh, j)
	signal(o.ready)
	return j
}

// forget leaves a job, which is in no list any more, to the disk.
func (o *Outbox) forget(j *job) {
	delete(o.leased, j.id)
	switch {
	case !j.pending():
	case j.due < dueRetry:
		o.stale = true
	case o.nextDue == 0 || j.due < o.nextDue:
		o.nextDue = j.due
	}
}

// discard removes jobs from the lists.
func (o *Outbox) discard(match func(*job) bool) {
	for _, list := range []*[]*job{&o.fresh, &o.backlog, &o.retries} {
		*list = slices.DeleteFunc(*list, func(j *job) bool {
			if !match(j) {
				return false
			}
			o.forget(j)
			return true
		})
	}
}

// recorded hears that a job's latest outcome is committed.
func (o *Outbox) recorded(j *job) {
	j.dirty = false
	if o.unrecorded--; o.unrecorded == maxUnrecorded-1 {
		signal(o.ready)
	}
	if j.inFlight {
		return
	}
	if j.pending() {
		o.retries = slices.DeleteFunc(o.retries, func(other *job) bool { return other == j })
	}
	o.forget(j)
}

func (j *job) Frame() forward.Frame { return j.frame }

func (j *job) History() (attempts, rejections int) { return j.attempts, j.rejections }

func (j *job) Settle(result forward.Result, wait time.Duration) {
	o, q := j.outbox, j.outbox.q
	now := time.Now
	if q.options.Now != nil {
		now = q.options.Now
	}
	answer := noteAnswer(now(), result)
	q.mu.Lock()
	defer q.mu.Unlock()
	j.inFlight = false
	j.attempts++
	j.state, j.lastError, j.due = Waiting, answer, -1
	switch result.Verdict {
	case forward.Delivered:
		j.state = Delivered
	case forward.Rejected:
		j.state = Rejected
		j.rejections++
	default:
	}
	if j.evicted {
		return
	}
	if wait >= 0 {
		j.due = o.now() + wait.Milliseconds()
	}
	if j.pending() { // It stays in memory until the commit, which a failing disk puts off.
		o.addRetry(j)
	}
	if !j.dirty && j.id != 0 {
		q.unrecorded = append(q.unrecorded, j)
		o.unrecorded++
	}
	j.dirty = true
	signal(q.wake)
}

func (o *Outbox) addRetry(j *job) {
	at := len(o.retries)
	for at > 0 && o.retries[at-1].due > j.due {
		at--
	}
	o.retries = slices.Insert(o.retries, at, j)
}

func byDue(a, b *job) int { return cmp.Compare(a.due, b.due) }
