package queue

import (
	"database/sql"
	"math"
	"time"
)

// history is the condition for a frame that nobody waits for.
const history = `coalesce(held, 'unidentified') = 'unidentified'
	AND NOT EXISTS (SELECT 1 FROM deliveries WHERE frame = id AND ` + owed + `)`

const sizeQuery = `SELECT (page_count - freelist_count) * page_size
	FROM pragma_page_count, pragma_freelist_count, pragma_page_size`

// Prune deletes the history that was stored before a time, and then the oldest
// history until the database is no larger than maxBytes. A zero time or size is
// no limit. A frame that is owed to a destination, or that is held and not
// merely unidentified, is never history. A pass is history from its end, unless a
// frame in the queue names it. Prune returns the number of frames deleted.
func (q *Queue) Prune(before time.Time, maxBytes int64) (frames int, err error) {
	var deleted pruned
	if !before.IsZero() {
		err = q.pruneByAge(before, &deleted)
	}
	if err == nil && maxBytes > 0 {
		err = q.pruneBySize(maxBytes, &deleted)
	}
	if err == nil && deleted != (pruned{}) { // Only a checkpoint shortens the files.
		err = q.explain(q.call(func() error {
			if q.writer == nil {
				return nil
			}
			return q.writer.script(`DELETE FROM former_times WHERE NOT EXISTS (SELECT 1 FROM frames WHERE id = frame);
				PRAGMA wal_checkpoint(TRUNCATE)`)
		}))
	}
	return deleted.frames, err
}

// The conditions of a sweep that takes every frame of history, and of one that takes only passes.
const anyFrame, noFrame = "1", "0"

func (q *Queue) pruneByAge(before time.Time, deleted *pruned) error {
	var lastOld int64
	err := q.read(func(c *conn) (err error) {
		lastOld, err = c.lastStoredBefore(before)
		return err
	})
	if err == nil && lastOld > 0 {
		args := []any{lastOld, before.UnixMilli()}
		err = q.sweep(sweep{where: `id <= ? AND stored < ?`, args: args, endedBy: math.MinInt64}, deleted)
	}
	if err != nil {
		return err
	}
	return q.sweep(sweep{where: noFrame, endedBy: before.UnixMilli()}, deleted)
}

func (q *Queue) pruneBySize(maxBytes int64, deleted *pruned) error {
	// A frame that was stored long after its pass keeps that pass through the first sweep.
	for _, where := range []string{anyFrame, noFrame} {
		var size int64
		err := q.read(func(c *conn) error { return c.row(sizeQuery, nil, &size) })
		if err != nil || size <= maxBytes {
			return err
		}
		err = q.sweep(sweep{where: where, endedBy: time.Now().UnixMilli(), maxBytes: maxBytes}, deleted)
		if err != nil {
			return err
		}
	}
	return nil
}

// lastStoredBefore spares reading the whole table. IDs follow the time of
// storing except where the clock was wrong, so a long run of newer frames ends
// the search.
func (c *conn) lastStoredBefore(before time.Time) (last int64, err error) {
	const longRun = 5000
	newer := 0
	err = c.rows(`SELECT id, stored FROM frames ORDER BY id`, nil, func(rows *sql.Rows) error {
		var id, stored int64
		if err := rows.Scan(&id, &stored); err != nil {
			return err
		}
		if newer++; stored < before.UnixMilli() {
			last, newer = id, 0
		}
		if newer > longRun {
			return errEnough
		}
		return nil
	})
	return last, err
}
