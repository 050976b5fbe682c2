package store

import (
	"context"
	"database/sql"
	"iter"
	"math"
	"time"
)

// A page of payloads ends at whichever comes first.
const payloadRows, payloadBytes = 1000, 256 << 10

// A Payload is a frame's bytes, and when they were heard.
type Payload struct {
	Time time.Time
	Data []byte
}

// Payloads yields those of the frames that a filter selects, a page at a time, by
// Time alone: NewestFirst does not put the future last. It is much cheaper than
// List, and holds no connection between pages.
func (s *Store) Payloads(ctx context.Context, filter Filter, order Order) iter.Seq2[[]Payload, error] {
	return func(yield func([]Payload, error) bool) {
		part := span{earliest: math.MinInt64, latest: math.MaxInt64}
		// PostgreSQL sends all the rows asked for, so the limit follows the page before.
		for limit := 32; ; {
			var page []Payload
			bytes := 0
			statement, args, err := s.listQuery("time, id, data", filter, order, part, limit)
			if err == nil {
				err = s.query(ctx, statement, args, func(rows *sql.Rows) error {
					var data []byte
					if err := rows.Scan(&part.after.millis, &part.after.id, &data); err != nil {
						return err
					}
					page = append(page, Payload{fromMillis(part.after.millis), data})
					if bytes += len(data); bytes >= payloadBytes {
						return errEnough
					}
					return nil
				})
			}
			if !yield(page, err) || err != nil || len(page) < limit && bytes < payloadBytes {
				return
			}
			limit = min(2*len(page), payloadRows)
		}
	}
}
