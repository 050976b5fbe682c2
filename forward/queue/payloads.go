package queue

import (
	"database/sql"
	"iter"
	"math"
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
	// The range and the cursor make one pair of bounds, or the index might be entered at the looser.
	first, last := int64(math.MinInt64), int64(math.MaxInt64)
	if !filter.Since.IsZero() {
		first = filter.Since.UnixMilli()
	}
	if !filter.Until.IsZero() {
		last = filter.Until.UnixMilli() - 1
	}
	where, args := filter.where()
	query := `SELECT time, id, CASE WHEN held IS NULL AND ` + where + ` THEN data END FROM frames WHERE time BETWEEN ? AND ? AND `
	return func(yield func([]Payload, error) bool) {
		first, last := first, last
		at, id, rest := &first, int64(0), `(time > ? OR id > ?) ORDER BY time, id`
		if newestFirst {
			at, id, rest = &last, math.MaxInt64, `(time < ? OR id < ?) ORDER BY time DESC, id DESC`
		}
		for more := true; more; {
			var page payloadPage
			err := q.read(func(c *conn) error {
				page = payloadPage{}
				return c.rows(query+rest, append(args[:len(args):len(args)], first, last, *at, id), page.scan)
			})
			if err != nil {
				yield(nil, err)
				return
			}
			*at, id = page.time, page.id
			more = yield(page.payloads, nil) && page.full()
		}
	}
}

type payloadPage struct {
	payloads    []Payload
	rows, bytes int
	time, id    int64 // of the last row
}

func (p *payloadPage) full() bool { return p.rows >= payloadRows || p.bytes >= payloadBytes }

func (p *payloadPage) scan(rows *sql.Rows) error {
	var data []byte
	if err := rows.Scan(&p.time, &p.id, &data); err != nil {
		return err
	}
	if data != nil {
		p.payloads = append(p.payloads, Payload{time.UnixMilli(p.time).UTC(), data})
	}
	if p.rows, p.bytes = p.rows+1, p.bytes+len(data); p.full() {
		return errEnough
	}
	return nil
}
