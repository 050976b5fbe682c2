package queue

import (
	"database/sql"
	"iter"
	"time"
)

// A page of payloads ends at whichever comes first.
const payloadRows, payloadBytes = 2000, 512 << 10

// A Payload is a frame's bytes, and when they were heard.
type Payload struct {
	Time time.Time
	Data []byte
}

// Payloads yields those of the frames that a filter selects and that are not held,
// in order of time. It is much cheaper than List. Each page costs about the same,
// so one can be empty where the filter selects little. A slow caller holds nothing up.
func (q *Queue) Payloads(filter Filter, newestFirst bool) iter.Seq2[[]Payload, error] {
	filter.NewestFirst = filter.NewestFirst || newestFirst
	return func(yield func([]Payload, error) bool) {
		for k := newCursor(filter, false); k.more(); {
			var page []Payload
			err := q.read(func(c *conn) (err error) {
				page, err = c.nextPayloads(k)
				return err
			})
			if !yield(page, err) || err != nil {
				return
			}
		}
	}
}

func (c *conn) nextPayloads(k *cursor) (page []Payload, err error) {
	ids, err := k.peek(c, payloadRows)
	if err != nil || len(ids) == 0 {
		return nil, err
	}
	where, args := k.filter.where()
	query := `SELECT id, time, data FROM ` + inGivenOrder + ` WHERE held IS NULL AND ` + where
	last, bytes := ids[len(ids)-1], 0
	err = c.rows(query, append([]any{asJSON(ids)}, args...), func(rows *sql.Rows) error {
		var id, heard int64
		var data []byte
		if err := rows.Scan(&id, &heard, &data); err != nil {
			return err
		}
		page = append(page, Payload{time.UnixMilli(heard).UTC(), data})
		if bytes += len(data); bytes >= payloadBytes {
			last = id
			return errEnough
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	k.advance(last)
	return page, nil
}
