package queue

import (
	"database/sql"
	"errors"
	"time"
)

// history is the condition for a frame that nobody waits for.
const history = `coalesce(held, 'unidentified') = 'unidentified' AND NOT EXISTS (SELECT 1 FROM deliveries WHERE frame = id AND ` + owed + `)`

// Prune deletes the history that was stored before a time, and then the oldest
// history until the database is no larger than maxBytes. A zero time or size is
// no limit. A frame that is owed to a destination, or that is held and not
// merely unidentified, is never history. Prune returns the number of frames deleted.
func (q *Queue) Prune(before time.Time, maxBytes int64) (frames int, err error) {
	var size, lastOld int64
	err = q.read(func(c *conn) (err error) {
		if !before.IsZero() {
			lastOld, err = c.lastStoredBefore(before)
		}
		return errors.Join(err, c.row(sizeQuery, nil, &size))
	})
	prune := func(enough func() bool, where string, args ...any) error {
		return q.inChunks(where, args, func(c *conn, ids []int64) error {
			for _, id := range ids {
				if enough() {
					break
				}
				if err := errors.Join(c.run(`DELETE FROM deliveries WHERE frame = ?`, id), c.run(`DELETE FROM frames WHERE id = ?`, id), c.row(sizeQuery, nil, &size)); err != nil {
					return err
				}
				frames++
			}
			// The pragma gives one page back to the disk with each row.
			err := c.rows(`PRAGMA incremental_vacuum`, nil, func(*sql.Rows) error { return nil })
			if err == nil && enough() {
				return errEnough
			}
			return err
		})
	}
	if err == nil && lastOld > 0 {
		err = prune(func() bool { return false }, `id <= ? AND stored < ? AND `+history, lastOld, before.UnixMilli())
	}
	if err == nil && maxBytes > 0 && size > maxBytes {
		err = prune(func() bool { return size <= maxBytes }, history)
	}
	if err == nil && frames > 0 { // Only a checkpoint shortens the files.
		err = q.explain(q.call(func() error {
			if q.writer == nil {
				return nil
			}
			return q.writer.script(`DELETE FROM former_times WHERE NOT EXISTS (SELECT 1 FROM frames WHERE id = frame);
				PRAGMA wal_checkpoint(TRUNCATE)`)
		}))
	}
	return frames, err
}

const sizeQuery = `SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size`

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
