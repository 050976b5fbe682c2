package queue

import (
	"database/sql"
	"iter"
	"math"
)

// List yields the frames that a filter selects, oldest first. It reads a page
// at a time, so a slow caller holds nothing up.
func (q *Queue) List(filter Filter) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		where, args := filter.where()
		var lastTime, lastID int64 = math.MinInt64, 0
		for {
			var page []Record
			err := q.read(func(c *conn) (err error) {
				page, err = c.page(`frames.time >= ? AND (frames.time > ? OR id > ?) AND `+where+` ORDER BY frames.time, id`,
					append([]any{lastTime, lastTime, lastID}, args...))
				return err
			})
			if err != nil {
				yield(Record{}, err)
			}
			if err != nil || len(page) == 0 {
				return
			}
			for _, record := range page {
				if !yield(record, nil) {
					return
				}
				lastTime, lastID = record.Time.UnixMilli(), record.ID
			}
		}
	}
}

// Recent returns the n frames that were stored last, the latest first. Its cost
// does not grow with the queue.
func (q *Queue) Recent(n int) ([]Record, error) {
	var records []Record
	for before := int64(math.MaxInt64); len(records) < n; before = records[len(records)-1].ID {
		var page []Record
		err := q.read(func(c *conn) (err error) {
			page, err = c.page(`id < ? ORDER BY id DESC LIMIT ?`, []any{before, n - len(records)})
			return err
		})
		if err != nil {
			return nil, err
		}
		if len(page) == 0 {
			break
		}
		records = append(records, page...)
	}
	return records, nil
}

// page reads the first frames that meet a condition, with their deliveries.
func (c *conn) page(condition string, args []any) (page []Record, err error) {
	bytes := 0
	err = c.rows(`SELECT `+c.columns+` FROM frames WHERE `+condition, args, func(rows *sql.Rows) error {
		var record Record
		if err := scanRecord(rows, &record); err != nil {
			return err
		}
		page, bytes = append(page, record), bytes+record.size()
		if bytes > prefetchBytes/2 {
			return errEnough
		}
		return nil
	})
	for i := 0; i < len(page) && err == nil; i++ {
		if page[i].Held == "" {
			page[i].Deliveries, err = c.deliveries(page[i].ID)
		}
	}
	return page, err
}

// Owed calls each for every delivery that is waiting or rejected. It is much
// cheaper than List.
func (q *Queue) Owed(each func(id int64, destination string, state State)) error {
	return q.read(func(c *conn) error {
		return c.rows(`SELECT frame, destination, state FROM deliveries INDEXED BY deliveries_owed WHERE `+owed, nil, func(rows *sql.Rows) error {
			var id int64
			var destination, state string
			if err := rows.Scan(&id, &destination, &state); err != nil {
				return err
			}
			each(id, destination, State(state))
			return nil
		})
	})
}
