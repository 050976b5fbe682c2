package queue

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/support/statefile"
)

const chunkSize = 500

// inChunks gives work the IDs of the frames that a condition selects, a few
// hundred to a transaction, so that a daemon's commits can come in between.
func (q *Queue) inChunks(where string, args []any, work func(c *conn, ids []int64) error) error {
	for last := int64(0); ; {
		var ids []int64
		err := q.read(func(c *conn) (err error) {
			ids, err = c.ids(`id > ? AND `+where+` ORDER BY id LIMIT ?`,
				slices.Concat([]any{last}, args, []any{chunkSize}))
			return err
		})
		if err != nil || len(ids) == 0 {
			return err
		}
		last = ids[len(ids)-1]
		err = q.write(func(c *conn) error {
			// Another process may have changed them since they were chosen.
			chosen := withIDs(ids)
			ids, err := c.ids(`id `+chosen.test+` AND `+where+` ORDER BY id`, append(chosen.args, args...))
			if err != nil {
				return err
			}
			return work(c, ids)
		})
		if err != nil {
			return err
		}
	}
}

func (c *conn) ids(condition string, args []any) (ids []int64, err error) {
	err = c.rows(`SELECT id FROM frames WHERE `+condition, args, func(rows *sql.Rows) error {
		ids = append(ids, 0)
		return rows.Scan(&ids[len(ids)-1])
	})
	return ids, err
}

// A deliveryChange is given a frame, and a condition for some of its deliveries.
type deliveryChange func(c *conn, id int64, where string, args []any) error

// changeDeliveries gives work, frame by frame, the deliveries that a filter and a
// further condition select, and returns how many frames that was.
func (q *Queue) changeDeliveries(filter Filter, condition string, work deliveryChange) (frames int, err error) {
	where, args := filter.where()
	delivery, deliveryArgs := filter.whereDelivery()
	delivery += ` AND ` + condition
	where += ` AND EXISTS (SELECT 1 FROM deliveries WHERE frame = id AND ` + delivery + `)`
	err = q.inChunks(where, append(args, deliveryArgs...), func(c *conn, ids []int64) error {
		for _, id := range ids {
			if err := work(c, id, `frame = ? AND `+delivery, append([]any{id}, deliveryArgs...)); err != nil {
				return err
			}
		}
		frames += len(ids)
		return nil
	})
	return frames, err
}

// tryAgain makes a delivery due at once, and leaves an untried one its place.
var tryAgain = fmt.Sprintf(`state = 'waiting', rejections = 0, due = min(coalesce(due, %[1]d), %[1]d)`, dueRetry)

// Retry makes the waiting and rejected deliveries that a filter selects due at
// once, and returns the number of frames. It never repeats a delivered one.
func (q *Queue) Retry(filter Filter) (frames int, err error) {
	frames, err = q.changeDeliveries(filter, owed, func(c *conn, _ int64, where string, args []any) error {
		// An untried delivery stays so, and no other becomes one, so the tallies hold.
		return c.run(`UPDATE deliveries SET `+tryAgain+`
			WHERE (due IS NULL OR state = 'rejected' OR attempts > 0) AND `+where, args...)
	})
	if err != nil {
		return frames, err
	}
	return frames, q.write(func(c *conn) error { return c.count("retries") })
}

// Resend makes the delivered deliveries that a filter selects wait again, for
// when an answer was wrongly taken for a delivery. It returns the number of frames.
func (q *Queue) Resend(filter Filter) (frames int, err error) {
	filter.States = []State{Delivered}
	return q.changeDeliveries(filter, "1", func(c *conn, id int64, where string, args []any) error {
		const afresh = `state = 'waiting', due = ?, attempts = 0, rejections = 0, last_error = ''`
		return errors.Join(
			c.withdraw(id),
			c.run(`UPDATE deliveries SET `+afresh+` WHERE `+where, append([]any{dueReplayed}, args...)...))
	})
}

// Move gives what is owed to filter.Destination, which nobody may be delivering
// to, to another destination. It returns the number of frames.
func (q *Queue) Move(filter Filter, to string) (frames int, err error) {
	if filter.Destination == "" || filter.Destination == to {
		return 0, errors.New("a move needs two different destinations")
	}
	unlock, err := statefile.Lock(q.lockPath(filter.Destination))
	if errors.Is(err, statefile.ErrLocked) {
		return 0, fmt.Errorf("a running sidsd still delivers to %s; reload or stop it first", filter.Destination)
	}
	if err != nil {
		return 0, q.explain(err)
	}
	defer unlock()
	return q.changeDeliveries(filter, owed, func(c *conn, id int64, where string, args []any) error {
		return errors.Join(
			c.withdraw(id),
			c.run(`UPDATE OR IGNORE deliveries SET destination = ?, `+tryAgain+` WHERE `+where,
				append([]any{to}, args...)...),
			c.run(`DELETE FROM deliveries WHERE `+where, args...), // The frame went there already.
			c.noteDestinations(id))
	})
}

// Drop deletes the deliveries that a filter selects, and the frames that then
// have none, held ones included. If the filter names a destination, the frames
// themselves stay, as history. It returns the number of frames concerned.
func (q *Queue) Drop(filter Filter) (frames int, err error) {
	where, args := filter.where()
	delivery, deliveryArgs := filter.whereDelivery()
	err = q.inChunks(where, args, func(c *conn, ids []int64) error {
		if err := c.withdraw(ids...); err != nil {
			return err
		}
		for _, id := range ids {
			err := errors.Join(
				c.run(`DELETE FROM deliveries WHERE frame = ? AND `+delivery, append([]any{id}, deliveryArgs...)...),
				c.noteDestinations(id),
				c.run(`DELETE FROM frames WHERE id = ? AND destinations = '' AND ? = ''`, id, filter.Destination))
			if err != nil {
				return err
			}
		}
		frames += len(ids)
		return nil
	})
	return frames, err
}

// Relabel gives label each held frame that a filter selects, and stores the
// frame as label leaves it: at another time, say, or with a satellite and
// deliveries. That includes what was added and is not committed yet, unless the
// disk is failing. Label runs on the queue's goroutine.
//
// A live frame that gets a satellite and has no pass is given the stored pass of
// that origin and satellite which holds its time, give or take a minute.
func (q *Queue) Relabel(filter Filter, label func(*Record)) error {
	q.catchUp()
	where, args := filter.where()
	return q.inChunks(where+` AND held IS NOT NULL`, args, func(c *conn, ids []int64) error {
		if err := c.withdraw(ids...); err != nil {
			return err
		}
		now := time.Now()
		for _, id := range ids {
			page, err := c.page(`id = ?`, []any{id})
			if err != nil {
				return err
			}
			if len(page) == 0 || page[0].Held == "" { // An earlier frame was its twin.
				continue
			}
			record, former := &page[0], page[0].Time
			label(record)
			record.ID = id
			if err := c.findPass(record); err != nil {
				return err
			}
			if _, err = c.store(record, now); err == nil && !record.Time.Equal(former) {
				err = c.run(`INSERT OR IGNORE INTO former_times VALUES (?, ?)`, former.UnixMilli(), record.ID)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}
