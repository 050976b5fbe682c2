package queue

import (
	"cmp"
	"slices"
	"time"
)

// unsavedLimit is how many bytes may wait for the disk before Add does too.
func (q *Queue) unsavedLimit() int {
	if q.health.Err != nil {
		return q.memoryLimit()
	}
	return maxUnsaved
}

func (q *Queue) memoryLimit() int { return cmp.Or(q.options.MemoryLimit, maxUnsaved) }

// fail notes that the disk cannot be written. From now on only poll tries it.
func (q *Queue) fail(err error) {
	q.mu.Lock()
	news := q.health.Err == nil
	q.health.Err = q.explain(err)
	q.room.Broadcast()
	for _, outbox := range q.outboxes {
		signal(outbox.ready) // It may have been waiting for a commit.
	}
	q.mu.Unlock()
	if news {
		q.reportHealth()
	}
}

func (q *Queue) reportHealth() {
	if q.options.OnHealth != nil {
		q.options.OnHealth(q.Health())
	}
}

// resume tries the disk again. It connects anew, because a file that was opened
// on a read-only disk stays read-only.
func (q *Queue) resume() {
	err := q.connect()
	if err == nil { // With nothing else to commit, only a write of its own shows that the disk works.
		err = q.writer.transact(func() error { return q.writer.count("resumptions") })
	}
	for more := true; more && err == nil; {
		more, err = q.commit()
		more = more && q.waitedForDisk()
	}
	if err != nil {
		q.fail(err)
		return
	}
	q.mu.Lock()
	q.health.Err = nil
	q.mu.Unlock()
	q.reportHealth()
}

// waitedForDisk reports whether entries from the time of the failure remain.
func (q *Queue) waitedForDisk() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.unsaved) > 0 && q.unsaved[0].announced
}

// offerFromMemory offers new entries to the outboxes straight from memory, and keeps
// that memory within its limit.
func (q *Queue) offerFromMemory() {
	q.mu.Lock()
	q.health.Beat = time.Now() // A long repair is no stall.
	first := len(q.unsaved)
	for first > 0 && !q.unsaved[first-1].announced {
		first--
	}
	news := slices.Clone(q.unsaved[first:])
	for _, e := range news {
		e.announced = true
		for _, delivery := range e.record.Deliveries {
			if outbox := q.outboxes[delivery.Destination]; outbox != nil && outbox.unlock != nil {
				e.jobs = append(e.jobs, outbox.offer(&e.record))
			}
		}
	}
	q.evictPasses()
	overflow := q.bytes > q.memoryLimit()
	if overflow {
		q.evict()
	}
	q.mu.Unlock()

	for _, e := range news {
		q.announce(&e.record, false)
	}
	if overflow {
		q.reportHealth()
	}
}

// evict gives up the oldest frames: first those that are only history, and
// only then those that someone still waits for. It frees a little extra, so
// that not every frame pays for a pass over the whole buffer.
func (q *Queue) evict() {
	limit := q.memoryLimit()
	target := limit - limit/64
	for _, evenOwed := range []bool{false, true} {
		if q.bytes <= limit {
			break
		}
		q.unsaved = slices.DeleteFunc(q.unsaved, func(e *entry) bool {
			owed := e.owed()
			if q.bytes <= target || owed && !evenOwed {
				return false
			}
			if owed {
				q.health.Lost++
			} else {
				q.health.LostHistory++
			}
			for _, j := range e.jobs {
				j.evicted = true
			}
			q.bytes -= e.record.size()
			return true
		})
	}
	for _, outbox := range q.outboxes {
		outbox.discard(func(j *job) bool { return j.evicted })
	}
	q.room.Broadcast()
}

func (e *entry) owed() bool {
	return e.record.needsPerson() || len(e.jobs) < len(e.record.Deliveries) ||
		slices.ContainsFunc(e.jobs, func(j *job) bool { return j.state != Delivered })
}
