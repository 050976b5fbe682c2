package store

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"strings"
)

// An Order is the sequence in which List returns frames.
type Order int

// The first two orders are by Time and then ID; LatestArrivals is by falling ID.
const (
	NewestFirst Order = iota
	OldestFirst
	LatestArrivals
)

var orderBy = map[Order]string{NewestFirst: "time DESC, id DESC", OldestFirst: "time, id", LatestArrivals: "id DESC"}

const (
	maxPageFrames = 10_000
	maxPageBytes  = 4 << 20
)

// List returns up to limit frames that come after a cursor, and the cursor for
// the next page, which is "" at the end. A page stops short at 10,000 frames or
// about 4 MiB. Address is left empty.
func (s *Store) List(ctx context.Context, filter Filter, order Order, after Cursor, limit int) (frames []Frame, next Cursor, err error) {
	if limit < 1 {
		return nil, "", fmt.Errorf("a page's limit must be at least 1, not %d", limit)
	}
	limit = min(limit, maxPageFrames)
	statement, args, err := listQuery(s.engine, filter, order, after, limit+1)
	if err != nil {
		return nil, "", err
	}
	pageBytes := 0
	err = s.query(ctx, statement, args, func(rows *sql.Rows) error {
		if len(frames) == limit || pageBytes >= maxPageBytes {
			last := frames[len(frames)-1]
			next = position{millis: last.Time.UnixMilli(), id: last.ID}.cursor(order)
			return errEnough
		}
		frame, size, err := scanFrame(rows)
		frames, pageBytes = append(frames, frame), pageBytes+size
		return err
	})
	if err != nil {
		return nil, "", err
	}
	return frames, next, nil
}

func listQuery(e engine, filter Filter, order Order, after Cursor, limit int) (statement string, args []any, err error) {
	sorting, known := orderBy[order]
	if !known {
		return "", nil, fmt.Errorf("there is no order %d", order)
	}
	conditions := []string{"TRUE"}
	where := func(condition string, values ...any) {
		conditions, args = append(conditions, condition), append(args, values...)
	}
	// The cursor and the filter make one range, or the index might be entered at
	// the looser of two bounds.
	earliest, latest := int64(math.MinInt64), int64(math.MaxInt64)
	if !filter.Since.IsZero() {
		earliest = ceilMillis(filter.Since)
	}
	if !filter.Until.IsZero() {
		latest = ceilMillis(filter.Until) - 1
	}
	if after != "" {
		p, err := after.position(order)
		if err != nil {
			return "", nil, err
		}
		switch order {
		case NewestFirst:
			latest = min(latest, p.millis)
			where("(time <> ? OR id < ?)", p.millis, p.id)
		case OldestFirst:
			earliest = max(earliest, p.millis)
			where("(time <> ? OR id > ?)", p.millis, p.id)
		case LatestArrivals:
			where("id < ?", p.id)
		}
	}
	if earliest != math.MinInt64 {
		where("time >= ?", earliest)
	}
	if latest != math.MaxInt64 {
		where("time <= ?", latest)
	}
	if filter.NORAD != 0 {
		where("norad = ?", int64(filter.NORAD))
	}
	if filter.Station != "" {
		where("station = ?", e.text(filter.Station))
	}
	table := "frames"
	if index := indexFor(filter, order); index != "" {
		table += e.using(index)
	}
	rest := fmt.Sprintf("FROM %s WHERE %s ORDER BY %s LIMIT %d", table, strings.Join(conditions, " AND "), sorting, limit)
	if order == LatestArrivals {
		// A range of times has to be sorted by id, which is cheaper without the rows.
		rest = "FROM frames WHERE id IN (SELECT id " + rest + ") ORDER BY " + sorting
	}
	return "SELECT " + frameColumns + " " + rest, args, nil
}

// indexFor returns "" for the primary key.
func indexFor(filter Filter, order Order) string {
	column := "time"
	if order == LatestArrivals {
		column = "id"
	}
	switch {
	case filter.Station != "":
		return "frames_station_" + column
	case filter.NORAD != 0:
		return "frames_norad_" + column
	case order == LatestArrivals && filter.Since.IsZero() && filter.Until.IsZero():
		return ""
	}
	return "frames_time"
}
