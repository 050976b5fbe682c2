package queue

import (
	"bytes"
	"database/sql"
	"slices"
	"strconv"
	"time"
)

// Most of what a row costs is its statement's, so a burst or a replay writes
// this many rows with each.
const batchSize = 32

// FAIL spares SQLite a journal for the statement; the whole transaction is
// undone in any case.
var insertFrames = "INSERT OR FAIL " + intoFrames(batchSize)

// storeAll is store for new records, in order. It reports which were repeats.
func (c *conn) storeAll(records []Record) (repeats []bool, err error) {
	now, repeats := time.Now(), make([]bool, len(records))
	var suspect []bool
	if len(records) >= batchSize {
		suspect, err = c.mayHaveTwins(records)
	}
	for i := 0; i < len(records) && err == nil; {
		if end := i + batchSize; end <= len(records) && !slices.Contains(suspect[i:end], true) {
			err, i = c.insertBatch(records[i:end], now), end
		} else {
			repeats[i], err = c.store(&records[i], now)
			i++
		}
	}
	return repeats, err
}

// pairs is a JSON object of numbers, whose keys may repeat: the cheapest way to
// give SQLite many rows of two values.
type pairs []byte

func (p pairs) add(key, value int64) pairs {
	p = strconv.AppendInt(append(p, `,"`...), key, 10)
	return strconv.AppendInt(append(p, `":`...), value, 10)
}

func (p pairs) len() int { return bytes.Count(p, []byte{','}) }

func (p pairs) json() string { return "{" + string(p[1:]) + "}" }

// mayHaveTwins marks the records whose digest is on the disk or in an earlier one.
func (c *conn) mayHaveTwins(records []Record) ([]bool, error) {
	var keys pairs
	digests := make([]int64, len(records))
	for i := range records {
		digests[i] = records[i].digest()
		keys = keys.add(records[i].Time.UnixMilli(), digests[i])
	}
	seen := make(map[int64]bool, len(records))
	err := c.rows(`SELECT digest FROM json_each(?)
		CROSS JOIN frames ON time = CAST(key AS INTEGER) AND digest = value`,
		[]any{keys.json()}, func(rows *sql.Rows) error {
			var digest int64
			err := rows.Scan(&digest)
			seen[digest] = true
			return err
		})
	suspect := make([]bool, len(records))
	for i, digest := range digests {
		suspect[i], seen[digest] = seen[digest], true
	}
	return suspect, err
}

func (c *conn) insertBatch(records []Record, now time.Time) error {
	c.args = c.args[:0]
	for i := range records {
		c.args = records[i].appendValues(c.args, now)
	}
	last, err := c.insertRows(c.args)
	clear(c.args)
	if err != nil {
		return err
	}
	type batchKey struct {
		destination string
		due         int64
	}
	batches := map[batchKey]pairs{}
	for i := range records {
		r := &records[i]
		r.ID = last - int64(len(records)-1-i) // AUTOINCREMENT numbers one statement's rows in a run.
		for n, delivery := range r.Deliveries {
			r.Deliveries[n] = Delivery{Destination: delivery.Destination, State: Waiting}
			key := batchKey{delivery.Destination, r.firstDue()}
			batches[key] = batches[key].add(r.ID, r.Time.UnixMilli())
		}
	}
	for key, frames := range batches {
		err := c.run(`INSERT OR IGNORE INTO deliveries (frame, destination, time, state, due)
			SELECT CAST(key AS INTEGER), ?, value, 'waiting', ? FROM json_each(?)`,
			key.destination, key.due, frames.json())
		if err != nil {
			return err
		}
	}
	return nil
}

// An outcome is what several deliveries have in common after their attempts.
type outcome struct {
	destination string
	progress
	indexed bool // the tallies cover their frames
}

// recordAll writes the outcomes of jobs, those that are alike in one statement.
func (c *conn) recordAll(jobs []*job, states []progress) error {
	outcomes := map[outcome]pairs{}
	for i, j := range jobs {
		key := outcome{j.outbox.destination, states[i], j.id <= c.indexed && !c.withdrawn[j.id]}
		if !key.pending() {
			key.due = -1
		}
		outcomes[key] = outcomes[key].add(j.id, j.frame.Time.UnixMilli())
	}
	for o, frames := range outcomes {
		if err := c.record(o, frames); err != nil {
			return err
		}
	}
	return nil
}

func (c *conn) record(o outcome, frames pairs) error {
	// A repair can reuse an ID, so the time must match too.
	const update = `UPDATE OR FAIL deliveries
		SET state = ?, due = nullif(?, -1), attempts = ?, rejections = ?, last_error = ? FROM json_each(?)
		WHERE frame = CAST(key AS INTEGER) AND +destination = ? AND time = value AND `
	args := []any{string(o.state), o.due, o.attempts, o.rejections, o.lastError, frames.json(), o.destination}
	if o.indexed {
		untried, err := c.change(update+`+due < 2`, args...)
		if err == nil && untried > 0 {
			err = c.addToTally(tallyKey{kind: tallyUntried, name: o.destination}, -untried)
		}
		if err != nil || untried == frames.len() {
			return err
		}
	}
	return c.run(update+`+state != 'delivered'`, args...)
}
