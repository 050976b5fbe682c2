package queue

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/sidsd/sidsd/internal/support/sqlitefile"
	"github.com/sidsd/sidsd/internal/support/statefile"
)

const (
	// An outbox reads this many jobs ahead, or this many bytes of them.
	prefetch      = 2 * maxGroup
	prefetchBytes = 1 << 20
	// maxLeased bounds the backlog that is sent while outcomes cannot be written.
	maxLeased = 8192
)

// claim tries to make this process the one that delivers to the destination.
func (o *Outbox) claim() {
	path := o.q.lockPath(o.destination)
	unlock, err := statefile.Lock(path)
	if o.lockless = err != nil && !o.q.exists(filepath.Base(path)); o.lockless {
		unlock = func() {} // No lock can be made on this disk, so nobody else has one.
	}
	if o.unlock, o.stale = unlock, true; unlock == nil && o.refused.IsZero() {
		o.refused = time.Now()
	}
}

// LockedOut returns how long another process has had the destination without
// writing to the queue. It is zero while this process is the one that delivers.
func (o *Outbox) LockedOut() time.Duration {
	o.q.mu.Lock()
	defer o.q.mu.Unlock()
	if o.unlock != nil || o.refused.IsZero() {
		return 0
	}
	return min(time.Since(o.refused), time.Since(o.q.othersWrote))
}

func (q *Queue) lockPath(destination string) string {
	digest := sha256.Sum256([]byte(destination))
	return q.file(fmt.Sprintf("deliver-%x.lock", digest[:6]))
}

func (o *Outbox) release() {
	if o.unlock != nil {
		o.unlock()
		o.unlock = nil
	}
}

// poll looks for what changed outside this process.
func (q *Queue) poll() {
	q.mu.Lock()
	q.health.Beat = time.Now()
	for _, o := range q.outboxes {
		if !o.closed && (o.unlock == nil || o.lockless) {
			o.claim()
		}
	}
	q.mu.Unlock()
	if q.writer != nil {
		if err := q.checkFile(); err != nil {
			q.fail(err)
		}
	}
	if q.Health().Err != nil {
		q.resume()
	}
	if q.writer == nil {
		return
	}
	var version int64
	err := q.writer.row(`PRAGMA data_version`, nil, &version)
	if err == nil && version != q.dataVersion {
		q.dataVersion = version
		q.mu.Lock()
		q.othersWrote = time.Now()
		q.mu.Unlock()
		err = q.changed()
	}
	if err != nil {
		q.fail(err)
	}
}

// changed has the outboxes read the disk again, since jobs that they read ahead
// may be gone, and others may be due.
func (q *Queue) changed() error {
	retries, err := q.writer.retryCount()
	if err != nil {
		return err
	}
	q.mu.Lock()
	for _, o := range q.outboxes {
		o.discard(func(j *job) bool {
			return j.id != 0 && !j.dirty && (j.offered.IsZero() || time.Since(j.offered) > freshFor)
		})
		o.stale, o.nextDue = true, dueRetry
	}
	q.mu.Unlock()
	if retries != q.retries && q.options.OnRetry != nil {
		q.options.OnRetry()
	}
	q.retries = retries
	return nil
}

func (c *conn) retryCount() (count int64, err error) {
	err = c.row(`SELECT coalesce(max(value), 0) FROM counters WHERE name = 'retries'`, nil, &count)
	return count, err
}

func (c *conn) count(name string) error {
	return c.run(`INSERT INTO counters VALUES (?, 1) ON CONFLICT DO UPDATE SET value = value + 1`, name)
}

func (o *Outbox) mayFetch() bool { return o.unlock != nil && len(o.leased) < maxLeased }

// low reports whether a list is worth topping up.
func low(list []*job) bool {
	return len(list) < prefetch/2 && (len(list) == 0 || len(list)*len(list[0].frame.Data) < prefetchBytes/2)
}

func (o *Outbox) wantsBacklog() bool { return o.stale && o.mayFetch() && low(o.backlog) }

func (o *Outbox) wantsRetries() bool {
	return o.nextDue != 0 && o.nextDue <= o.now() && o.mayFetch() && low(o.retries)
}

// refill tops up the outboxes, and returns the time until the next retry is due.
func (q *Queue) refill() time.Duration {
	q.mu.Lock()
	outboxes := slices.Collect(maps.Values(q.outboxes))
	q.mu.Unlock()
	next := time.Hour
	for _, o := range outboxes {
		if q.writer != nil && !q.damaged.Load() {
			if err := o.refill(q.writer); err != nil && !sqlitefile.IsBusy(err) {
				q.fail(err)
			}
		}
		next = min(next, o.untilDue())
	}
	return next
}

func (o *Outbox) untilDue() time.Duration {
	o.q.mu.Lock()
	defer o.q.mu.Unlock()
	next, now := time.Hour, o.now()
	dues := [2]int64{o.nextDue}
	if len(o.retries) > 0 {
		if dues[1] = o.retries[0].due; dues[1] <= now {
			signal(o.ready)
		}
	}
	for _, due := range dues {
		if due > now {
			next = min(next, time.Duration(due-now)*time.Millisecond)
		}
	}
	if o.wantsRetries() && o.q.health.Err == nil {
		return 0
	}
	return next
}

// owed is the condition for a delivery that is waiting or rejected. SQLite uses
// the index deliveries_owed only if a query spells it this way.
const owed = `state != 'delivered'`

func (o *Outbox) refill(c *conn) error {
	if err := o.setClock(c); err != nil {
		return err
	}
	o.q.mu.Lock()
	hurry := o.hurry && o.unrecorded == 0 && o.q.health.Err == nil
	if hurry {
		o.nextDue = dueRetry
	}
	backlog, retries, now := o.wantsBacklog(), o.wantsRetries(), o.now()
	o.q.mu.Unlock()

	if hurry {
		err := c.run(`UPDATE deliveries SET due = ?1
			WHERE destination = ?2 AND due > ?3 AND state = 'waiting' AND `+owed, dueRetry, o.destination, now)
		if err != nil {
			return err
		}
		o.q.mu.Lock()
		o.hurry = false
		o.q.mu.Unlock()
	}
	if backlog {
		if err := o.fetch(c, dueLive, dueReplayed); err != nil {
			return err
		}
	}
	if retries {
		return o.fetch(c, dueRetry, now)
	}
	return nil
}

// setClock moves the outbox's clock past the due times of earlier runs.
func (o *Outbox) setClock(c *conn) error {
	o.q.mu.Lock()
	needed := o.unlock != nil && !o.clockSet
	o.q.mu.Unlock()
	if !needed {
		return nil
	}
	var latest sql.NullInt64
	err := c.row(`SELECT max(due) FROM deliveries WHERE destination = ? AND `+owed, []any{o.destination}, &latest)
	if err != nil {
		return err
	}
	o.q.mu.Lock()
	defer o.q.mu.Unlock()
	o.epoch, o.clockSet, o.nextDue = max(o.epoch, latest.Int64), true, dueRetry
	return nil
}

// fetch reads ahead the first jobs whose due time is in a range.
func (o *Outbox) fetch(c *conn, from, to int64) error {
	o.q.mu.Lock()
	leased := []byte("[0")
	for id := range o.leased {
		leased = strconv.AppendInt(append(leased, ','), id, 10)
	}
	o.q.mu.Unlock()

	var jobs []*job
	bytes, more := 0, false
	var row jobRow
	into := row.targets()
	err := c.rows(`SELECT `+jobColumns+`
		FROM deliveries INDEXED BY deliveries_owed CROSS JOIN frames ON frames.id = frame
		WHERE destination = ? AND due BETWEEN ? AND ? AND `+owed+` AND +frame NOT IN (SELECT value FROM json_each(?))
		ORDER BY due, deliveries.time, frame`,
		[]any{o.destination, from, to, string(leased) + "]"}, func(rows *sql.Rows) error {
			if more = len(jobs) == prefetch/2 || bytes > prefetchBytes/2; more {
				return errEnough
			}
			j, err := row.scan(rows, into)
			if err != nil {
				return err
			}
			// A try that is made at once after a start comes before its time. The last
			// rejection is taken back, so that another does not shorten the day of retries.
			if j.outbox = o; j.state == Rejected && j.due <= o.epoch && j.rejections > 0 {
				j.rejections--
			}
			jobs, bytes = append(jobs, j), bytes+len(j.frame.Data)
			return nil
		})
	nextDue := sql.NullInt64{Int64: dueRetry}
	if err == nil && from == dueRetry && !more {
		err = c.row(`SELECT min(due) FROM deliveries WHERE destination = ? AND due > ? AND `+owed,
			[]any{o.destination, to}, &nextDue)
	}
	if err != nil {
		return err
	}

	o.q.mu.Lock()
	defer o.q.mu.Unlock()
	for _, j := range jobs {
		o.leased[j.id] = struct{}{}
		o.q.lastID = max(o.q.lastID, j.id)
	}
	if from == dueRetry {
		o.retries, o.nextDue = append(o.retries, jobs...), nextDue.Int64
		slices.SortStableFunc(o.retries, byDue)
	} else {
		o.backlog, o.stale = append(o.backlog, jobs...), more
	}
	if len(jobs) > 0 {
		signal(o.ready)
	}
	return nil
}
