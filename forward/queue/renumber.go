package queue

import (
	"database/sql"
	"errors"
	"slices"
	"strings"
	"time"
)

// Renumber follows a correction of satellites' NORAD ids, which ids gives by
// name. Each frame that is still owed under one of those names, with another id,
// goes to label, which runs on the queue's goroutine and may also hold it.
//
// What was delivered stays on record under the id that was sent, and the rest is
// tried afresh. A frame that one destination has already cannot be held, and is
// left as it was. Renumber returns the number of frames that it changed.
func (q *Queue) Renumber(ids map[string]int, label func(*Record)) (frames int, err error) {
	q.catchUp()
	var outdated [][]any
	err = q.read(func(c *conn) error {
		return c.rows(allLabels, nil, func(rows *sql.Rows) error {
			var satellite string
			var norad int
			err := rows.Scan(&satellite, &norad)
			for name, id := range ids {
				if id != norad && strings.EqualFold(name, satellite) {
					outdated = append(outdated, []any{satellite, norad})
				}
			}
			return err
		})
	})
	const where = `satellite = ? AND norad = ? AND id IN (SELECT frame FROM ` + owedIndex + ` WHERE ` + owed + `)`
	for _, args := range outdated {
		var all []int64
		err = errors.Join(err, q.read(func(c *conn) (err error) {
			all, err = c.ids(where, args)
			return err
		}))
		for chunk := range slices.Chunk(all, chunkSize) {
			changed := 0
			if err == nil {
				err = q.write(func(c *conn) (err error) {
					changed, err = c.renumber(chunk, args, label)
					return err
				})
			}
			frames += changed
		}
	}
	if frames > 0 { // Even a job that was offered a moment ago has the old id.
		// A refill that ran meanwhile would pass over a job, and then not look for it again.
		_ = q.call(func() error { // A closed queue has no jobs.
			q.mu.Lock()
			defer q.mu.Unlock()
			for _, o := range q.outboxes {
				o.discard(func(j *job) bool { return j.id != 0 && !j.dirty })
			}
			return nil
		})
	}
	return frames, err
}

func (c *conn) renumber(ids []int64, oldLabel []any, label func(*Record)) (changed int, err error) {
	if err := c.withdraw(ids...); err != nil {
		return 0, err
	}
	now := time.Now()
	for _, id := range ids {
		page, err := c.page(`satellite = ? AND norad = ? AND id = ?`, append(slices.Clip(oldLabel), id))
		if err != nil {
			return 0, err
		}
		if len(page) == 0 { // Another process was quicker.
			continue
		}
		r := &page[0]
		all := len(r.Deliveries)
		unsent := slices.DeleteFunc(slices.Clone(r.Deliveries), func(d Delivery) bool { return d.State == Delivered })
		label(r)
		partlySent := len(unsent) < all
		if len(unsent) == 0 || partlySent && r.Held != "" {
			continue
		}
		if r.ID, r.Deliveries = id, nil; r.Held == "" {
			r.Deliveries = unsent
		}
		if partlySent {
			r.ID = 0
		}
		err = errors.Join(c.run(`DELETE FROM deliveries WHERE frame = ? AND `+owed, id), c.noteDestinations(id))
		if err == nil {
			_, err = c.store(r, now)
		}
		if err != nil {
			return 0, err
		}
		changed++
	}
	return changed, nil
}
