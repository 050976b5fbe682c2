package queue

import (
	"cmp"
	"database/sql"
	"math"
	"slices"
)

// A cursor looks ahead by a little at first, so that the first page is cheap.
// It then looks further each time, so that a source that must be sorted seldom is.
const firstLookAhead, maxLookAhead = 256, 32 << 10

// A place is where a row stands in order of time.
type place struct{ time, id int64 }

func (p place) compare(other place) int {
	return cmp.Or(cmp.Compare(p.time, other.time), cmp.Compare(p.id, other.id))
}

func (c *conn) places(query string, args ...any) (places []place, err error) {
	var p place
	err = c.rows(query, args, func(rows *sql.Rows) error {
		err := rows.Scan(&p.time, &p.id)
		places = append(places, p)
		return err
	})
	return places, err
}

// A cursor goes through the frames that a filter may select, in order of time.
// It holds no connection, and whoever reads the frames applies the filter.
type cursor struct {
	filter    Filter
	sift      bool  // see conn.sources
	after     place // the last that was looked at
	end       int64 // the furthest time to look at
	lookAhead int
	ahead     []int64
	exhausted bool // nothing follows ahead
}

func newCursor(filter Filter, sift bool) *cursor {
	first, last := int64(math.MinInt64), int64(math.MaxInt64)
	if !filter.Since.IsZero() {
		first = filter.Since.UnixMilli()
	}
	if !filter.Until.IsZero() {
		last = filter.Until.UnixMilli() - 1
	}
	k := &cursor{filter: filter, sift: sift, after: place{first, 0}, end: last, lookAhead: firstLookAhead}
	if filter.NewestFirst {
		k.after, k.end = place{last, math.MaxInt64}, first
	}
	return k
}

func (k *cursor) more() bool { return len(k.ahead) > 0 || !k.exhausted }

// peek returns the IDs of the next frames, at most n.
func (k *cursor) peek(c *conn, n int) (ids []int64, err error) {
	if len(k.ahead) == 0 {
		err = k.look(c)
	}
	return k.ahead[:min(n, len(k.ahead))], err
}

// advance moves past a frame that peek returned.
func (k *cursor) advance(id int64) { k.ahead = k.ahead[slices.Index(k.ahead, id)+1:] }

func (k *cursor) look(c *conn) error {
	sources, err := c.sources(k.filter, k.sift)
	if err != nil {
		return err
	}
	var all []place
	for _, s := range sources {
		rest := `time BETWEEN ? AND ? AND (time > ? OR ` + s.id + ` > ?) ORDER BY 1, 2`
		from, to := k.after.time, k.end
		if k.filter.NewestFirst {
			rest, from, to = `time BETWEEN ? AND ? AND (time < ? OR `+s.id+` < ?) ORDER BY 1 DESC, 2 DESC`, to, from
		}
		places, err := c.places(`SELECT time, `+s.id+` FROM `+s.table+` WHERE `+s.where+` AND `+rest+` LIMIT ?`,
			append(s.args, from, to, k.after.time, k.after.id, k.lookAhead)...)
		if err != nil {
			return err
		}
		all = append(all, places...)
	}
	slices.SortFunc(all, place.compare)
	if all = slices.Compact(all); k.filter.NewestFirst {
		slices.Reverse(all)
	}
	k.exhausted = len(all) < k.lookAhead
	for _, p := range all[:min(len(all), k.lookAhead)] {
		k.ahead, k.after = append(k.ahead, p.id), p
	}
	k.lookAhead = min(2*k.lookAhead, maxLookAhead)
	return nil
}

// inGivenOrder stands for the table frames, and has those of a JSON array of IDs, in its order.
const inGivenOrder = `(SELECT value AS wanted FROM json_each(?)) CROSS JOIN frames NOT INDEXED ON id = wanted`
