package queue

import (
	"database/sql"
	"iter"
	"math"
)

// A page of records ends at whichever comes first.
const pageRows, pageBytes = 512, prefetchBytes / 2

// List yields the frames that a filter selects, oldest first unless the filter
// says otherwise. It reads a page at a time, so a slow caller holds nothing up.
//
// History that the filter leaves out by IDs, Pass, Held, NORAD, Since or Until,
// or by States without Delivered and Stored, costs nothing.
func (q *Queue) List(filter Filter) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		for k := newCursor(filter, true); k.more(); {
			var page []Record
			err := q.read(func(c *conn) (err error) {
				page, err = c.nextRecords(k)
				return err
			})
			if err != nil {
				yield(Record{}, err)
				return
			}
			for _, record := range page {
				if !yield(record, nil) {
					return
				}
			}
		}
	}
}

func (c *conn) nextRecords(k *cursor) ([]Record, error) {
	ids, err := k.peek(c, pageRows)
	if err != nil || len(ids) == 0 {
		return nil, err
	}
	where, args := k.filter.where()
	page, full, err := c.records(inGivenOrder+` WHERE `+where, append([]any{asJSON(ids)}, args...))
	switch {
	case err != nil:
	case full:
		k.advance(page[len(page)-1].ID)
	default:
		k.advance(ids[len(ids)-1])
	}
	return page, err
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
func (c *conn) page(condition string, args []any) ([]Record, error) {
	page, _, err := c.records(`frames WHERE `+condition, args)
	return page, err
}

// records is page for all that follows FROM. It reports whether it stopped for lack of room.
func (c *conn) records(from string, args []any) (page []Record, full bool, err error) {
	bytes := 0
	err = c.rows(`SELECT `+c.columns+` FROM `+from, args, func(rows *sql.Rows) error {
		var record Record
		if err := scanRecord(rows, &record); err != nil {
			return err
		}
		page, bytes = append(page, record), bytes+record.size()
		if full = bytes > pageBytes; full {
			return errEnough
		}
		return nil
	})
	for i := 0; i < len(page) && err == nil; i++ {
		if page[i].Held == "" {
			page[i].Deliveries, err = c.deliveries(page[i].ID)
		}
	}
	return page, full, err
}

// Owed calls each for every delivery that is waiting or rejected. It is much
// cheaper than List.
func (q *Queue) Owed(each func(id int64, destination string, state State)) error {
	const query = `SELECT frame, destination, state FROM ` + owedIndex + ` WHERE ` + owed
	return q.read(func(c *conn) error {
		return c.rows(query, nil, func(rows *sql.Rows) error {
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
