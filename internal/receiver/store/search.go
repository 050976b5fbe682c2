package store

import (
	"context"
	"database/sql"
	"fmt"
)

// A Ranking chooses a page of stations or satellites.
type Ranking struct {
	ByLatest      bool // the last heard first, and not those with the most frames
	Offset, Limit int
}

// clauses order the rows of a query whose tie-breaker is a column, and cut the page from them.
func (r Ranking) clauses(tieBreaker string) string {
	first := "frames"
	if r.ByLatest {
		first = "latest"
	}
	return fmt.Sprintf(" ORDER BY %s DESC, %s LIMIT %d OFFSET %d", first, tieBreaker, r.Limit, r.Offset)
}

// Stations returns a page of those that sent frames of a satellite, or of any if norad is 0, and
// whose name holds some text, in any case. It also says how many there are on all pages.
func (s *Store) Stations(
	ctx context.Context, norad int, text string, ranking Ranking,
) (page []StationCount, total int, err error) {
	rows := "(" + s.stationRows(norad, s.engine.holds("station")) + ") AS s"
	args := []any{s.engine.text(foldCase(text))}
	if total, err = s.count(ctx, rows, args); err != nil {
		return nil, 0, err
	}
	err = s.query(ctx, `SELECT * FROM `+rows+ranking.clauses("spelling"), args, func(rows *sql.Rows) error {
		var t tally
		err := rows.Scan(&t.spelling, &t.frames, &t.latest, &t.arrived)
		page = append(page, StationCount{Station: t.spelling, Frames: t.frames, Last: t.last()})
		return err
	})
	return page, total, err
}

// A SatelliteSearch narrows the satellites. The zero one finds all.
type SatelliteSearch struct {
	Station string // that sent frames of them, in any case; the counts are then that station's
	// With Narrow, only those are found that are among IDs, or whose id starts with the number Prefix.
	Narrow bool
	IDs    []int
	Prefix int
}

// Satellites returns a page of those that a search finds, and how many there are on all pages.
func (s *Store) Satellites(
	ctx context.Context, search SatelliteSearch, ranking Ranking,
) (page []SatelliteCount, total int, err error) {
	from, args := "satellites WHERE TRUE", []any(nil)
	if search.Station != "" {
		// The table's key starts with the satellite, so each is looked up.
		from = "stations WHERE norad IN (SELECT norad FROM satellites) AND station = ?"
		args = []any{s.engine.text(foldCase(search.Station))}
	}
	if search.Narrow {
		from += fmt.Sprintf(" AND (CAST(norad AS TEXT) LIKE '%d%%' OR %s)",
			search.Prefix, s.aliases.among(append([]int{search.Prefix}, search.IDs...)...))
	}
	rows := fmt.Sprintf("(SELECT %s AS final, %s FROM %s GROUP BY 1) AS s", s.aliases.finalSQL(), sumTally, from)
	if total, err = s.count(ctx, rows, args); err != nil {
		return nil, 0, err
	}
	err = s.query(ctx, `SELECT * FROM `+rows+ranking.clauses("final"), args, func(rows *sql.Rows) error {
		count, err := scanSatelliteCount(rows)
		page = append(page, count)
		return err
	})
	return page, total, err
}

func (s *Store) count(ctx context.Context, rows string, args []any) (n int, err error) {
	err = s.query(ctx, `SELECT count(*) FROM `+rows, args, func(rows *sql.Rows) error { return rows.Scan(&n) })
	return n, err
}

// Frame returns the one with an ID, or nil. Address is left empty.
func (s *Store) Frame(ctx context.Context, id int64) (found *Frame, err error) {
	err = s.query(ctx, `SELECT `+frameColumns+` FROM frames WHERE id = ?`, []any{id}, func(rows *sql.Rows) error {
		frame, _, err := scanFrame(rows)
		frame.NORAD, found = s.aliases.Final(frame.NORAD), &frame
		return err
	})
	return found, err
}
