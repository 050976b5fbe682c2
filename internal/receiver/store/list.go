package store

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// An Order is the sequence in which List returns frames.
type Order int

// The first two orders are by Time and then ID; LatestArrivals is by falling ID.
// NewestFirst puts frames that are dated in the future last, or they would stay on top.
const (
	NewestFirst Order = iota
	OldestFirst
	LatestArrivals
)

var orderBy = map[Order]string{NewestFirst: "time DESC, id DESC", OldestFirst: "time, id", LatestArrivals: "id DESC"}

const (
	maxPageFrames = 10_000
	maxPageBytes  = 128 << 10
)

// List returns up to limit frames that come after a cursor, and the cursor for
// the next page, which is "" at the end. A page stops short at 10,000 frames or
// about 128 KiB. Address is left empty.
func (s *Store) List(
	ctx context.Context, filter Filter, order Order, after Cursor, limit int,
) (frames []Frame, next Cursor, err error) {
	if limit < 1 {
		return nil, "", fmt.Errorf("a page's limit must be at least 1, not %d", limit)
	}
	limit = min(limit, maxPageFrames)
	start := position{horizon: noHorizon}
	if after != "" {
		if start, err = after.position(order); err != nil {
			return nil, "", err
		}
	} else if order == NewestFirst {
		start.horizon = time.Now().Add(ClockSlack).UnixMilli()
	}
	pageBytes := 0
	for _, part := range start.remaining() {
		statement, args, err := s.listQuery(frameColumns, filter, order, part, limit+1-len(frames))
		if err != nil {
			return nil, "", err
		}
		err = s.query(ctx, statement, args, func(rows *sql.Rows) error {
			if len(frames) == limit || pageBytes >= maxPageBytes {
				last := frames[len(frames)-1]
				next = position{millis: last.Time.UnixMilli(), id: last.ID, horizon: start.horizon}.cursor(order)
				return errEnough
			}
			frame, size, err := scanFrame(rows)
			frame.NORAD = s.aliases.Final(frame.NORAD)
			frames, pageBytes = append(frames, frame), pageBytes+size
			return err
		})
		if err != nil {
			return nil, "", err
		}
		if next != "" {
			break
		}
	}
	return frames, next, nil
}

// A span is a part of a listing: the frames in a range of times that follow a position.
type span struct {
	earliest, latest int64
	after            position
}

// remaining returns what is left of a listing, in order.
func (p position) remaining() []span {
	past := span{earliest: math.MinInt64, latest: p.horizon, after: p}
	if p.horizon == noHorizon {
		return []span{past}
	}
	future := span{earliest: p.horizon + 1, latest: math.MaxInt64}
	if p.millis > p.horizon {
		future.after = p
		return []span{future}
	}
	return []span{past, future}
}

func (s *Store) listQuery(
	columns string, filter Filter, order Order, part span, limit int,
) (statement string, args []any, err error) {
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
	earliest, latest := part.earliest, part.latest
	if !filter.Since.IsZero() {
		earliest = max(earliest, ceilMillis(filter.Since))
	}
	if !filter.Until.IsZero() {
		latest = min(latest, ceilMillis(filter.Until)-1)
	}
	if p := part.after; p.id != 0 {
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
	if filter.Station != "" {
		where("station = ?", s.engine.text(foldCase(filter.Station)))
	}
	table := "frames"
	if index := indexFor(filter, order); index != "" {
		table += s.engine.using(index)
	}
	first := fmt.Sprintf("ORDER BY %s LIMIT %d", sorting, limit)
	selecting := func(more ...string) string {
		return fmt.Sprintf("FROM %s WHERE %s %s", table, strings.Join(slices.Concat(conditions, more), " AND "), first)
	}
	var rest string
	ids := s.aliases.IDs(filter.NORAD)
	// A range of times has to be sorted by id, which is cheaper without the rows. So is a merge.
	sortsIDs := order == LatestArrivals
	switch {
	case filter.NORAD == 0:
		rest = selecting()
	case len(ids) == 1:
		rest, args = selecting("norad = ?"), append(args, int64(ids[0]))
	case filter.Station != "":
		rest = selecting(s.aliases.among(filter.NORAD))
	default:
		// The index is in order only within one id, so the first frames of each are merged.
		var parts []string
		for _, id := range ids {
			part := selecting(fmt.Sprint("norad = ", id))
			parts = append(parts, "SELECT * FROM (SELECT id, time "+part+") AS one")
		}
		rest = "FROM (" + strings.Join(parts, " UNION ALL ") + ") AS merged " + first
		args, sortsIDs = slices.Repeat(args, len(ids)), true
	}
	if sortsIDs {
		rest = "FROM frames WHERE id IN (SELECT id " + rest + ") ORDER BY " + sorting
	}
	return "SELECT " + columns + " " + rest, args, nil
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
