package queue

import (
	"maps"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/support/sqlitefile"
)

const (
	// maxGroup bounds a commit, and so how long the outboxes go unfilled.
	maxGroup = 256
	// maxUnsaved is how far Add may run ahead of a working disk, in bytes.
	maxUnsaved = 1 << 20
	// maxBusy is how long another process may hold the database before that
	// counts as a failure of the disk.
	maxBusy = 3 * time.Second
)

// An entry is an added record that is not on the disk yet.
type entry struct {
	record    Record
	announced bool   // OnAdded was called, and jobs were offered
	jobs      []*job // those offered from memory
}

// Add takes over a record that was heard just now, and returns without waiting
// for its commit unless the disk is over a thousand frames behind.
func (q *Queue) Add(record Record) {
	record.ID = 0
	q.mu.Lock()
	defer q.mu.Unlock()
	for !q.stopped && q.bytes > q.unsavedLimit() {
		q.room.Wait()
	}
	q.unsaved = append(q.unsaved, &entry{record: record})
	q.bytes += record.size()
	signal(q.wake)
}

// Store commits records in one transaction, and fills in their IDs and the
// states of their deliveries. The same bytes from the same satellite at the
// same millisecond are one reception, which is stored and sent only once.
func (q *Queue) Store(records []Record) error {
	var stored []Record
	err := q.write(func(c *conn) error {
		stored = slices.Clone(records)
		for i := range stored {
			stored[i].ID, stored[i].Deliveries = 0, slices.Clone(stored[i].Deliveries)
		}
		_, err := c.storeAll(stored)
		return err
	})
	if err == nil {
		copy(records, stored)
	}
	return err
}

// save commits one group, or offers it from memory if the disk fails, and reports whether more
// is ready to be committed.
func (q *Queue) save() (more bool) {
	if q.Health().Err == nil {
		more, err := q.commit()
		if err == nil {
			q.busySince = time.Time{}
			return more
		}
		if q.busySince.IsZero() {
			q.busySince = time.Now()
		}
		if sqlitefile.IsBusy(err) && time.Since(q.busySince) < maxBusy {
			signal(q.wake)
			return true
		}
		q.fail(err)
	}
	q.offerFromMemory()
	return false
}

// flush commits all that has been added and settled so far.
func (q *Queue) flush() {
	q.mu.Lock()
	groups := max(len(q.unsaved), len(q.unrecorded))/maxGroup + 1
	q.mu.Unlock()
	for groups > 0 && q.save() {
		if q.busySince.IsZero() { // Otherwise another process was in the way.
			groups--
		}
	}
}

// catchUp is flush for other goroutines, so that what they read next is complete.
func (q *Queue) catchUp() {
	_ = q.call(func() error { q.flush(); return nil }) // That read reports a closed queue.
}

// A group is what one transaction writes. It has copies, because workers go on
// changing the originals meanwhile.
type group struct {
	passes  []Pass
	entries []*entry
	records []Record
	repeats []bool
	jobs    []*job
	states  []progress
}

func (q *Queue) commit() (more bool, err error) {
	g := q.gather()
	if len(g.passes)+len(g.entries)+len(g.jobs) == 0 {
		return false, nil
	}
	if err := q.writer.update(func() error { return g.write(q.writer) }); err != nil {
		return false, err
	}

	var announce []int
	q.mu.Lock()
	for i, e := range g.entries {
		q.bytes -= e.record.size()
		if !e.announced {
			announce = append(announce, i)
		}
		q.saved(e, &g.records[i], g.repeats[i])
	}
	q.savedPasses(g.passes)
	q.unsaved = dropFront(q.unsaved, len(g.entries))
	q.unrecorded = dropFront(q.unrecorded, len(g.jobs))
	for i, j := range g.jobs {
		if j.progress == g.states[i] {
			j.outbox.recorded(j)
		} else {
			q.unrecorded = append(q.unrecorded, j)
		}
	}
	if more = len(q.unsavedPasses)+len(q.unsaved)+len(q.unrecorded) > 0; more {
		signal(q.wake)
	}
	q.room.Broadcast()
	q.mu.Unlock()

	for _, i := range announce {
		q.announce(&g.records[i], g.repeats[i])
	}
	return more, nil
}

func (q *Queue) gather() *group {
	q.mu.Lock()
	defer q.mu.Unlock()
	g := &group{entries: slices.Clone(q.unsaved[:min(len(q.unsaved), maxGroup)])}
	g.passes = slices.Collect(maps.Values(q.unsavedPasses))
	g.records = make([]Record, len(g.entries))
	for i, e := range g.entries {
		g.records[i] = e.record
		g.records[i].Deliveries = slices.Clone(e.record.Deliveries)
	}
	for _, j := range q.unrecorded[:min(len(q.unrecorded), maxGroup)] {
		g.jobs, g.states = append(g.jobs, j), append(g.states, j.progress)
	}
	return g
}

func (g *group) write(c *conn) (err error) {
	if err := c.storePasses(g.passes); err != nil {
		return err
	}
	if g.repeats, err = c.storeAll(g.records); err != nil {
		return err
	}
	return c.recordAll(g.jobs, g.states)
}

// saved hands a committed entry's deliveries to the outboxes.
func (q *Queue) saved(e *entry, record *Record, repeat bool) {
	q.lastID = max(q.lastID, record.ID)
	for _, j := range e.jobs {
		j.id = record.ID
		j.outbox.leased[j.id] = struct{}{}
		if j.dirty {
			q.unrecorded = append(q.unrecorded, j)
			j.outbox.unrecorded++
		}
	}
	for _, delivery := range record.Deliveries {
		switch outbox := q.outboxes[delivery.Destination]; {
		case outbox == nil:
		case repeat || e.announced:
			outbox.stale = true
		default:
			outbox.offer(record)
		}
	}
}

func (q *Queue) announce(record *Record, repeat bool) {
	if q.options.OnAdded != nil {
		q.options.OnAdded(record, repeat)
	}
}

// dropFront removes n items, and lets the collector have what they point to.
func dropFront[T any](items []T, n int) []T {
	clear(items[:n])
	return items[n:]
}
