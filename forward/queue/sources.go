package queue

import (
	"database/sql"
	"slices"
	"time"
)

// A source is rows that name frames. Nearly all are read in order of time from an index.
type source struct {
	table, id string // id is the column with the frame's ID
	where     string
	args      []any
}

func amongUnindexed(where string, args ...any) source {
	return source{`frames NOT INDEXED`, "id", unindexed + ` AND ` + where, args}
}

func (l lookup) amongIndexed(value any) source {
	return source{l.table, "frame", l.column + ` = ?`, []any{value}}
}

func (l lookup) sources(value any) []source {
	return []source{l.amongIndexed(value), amongUnindexed(l.column+` = ?`, value)}
}

// sources returns the narrowest that together have every frame of a filter. Where
// no index helps, sift has the source apply the filter, however long that takes.
func (c *conn) sources(f Filter, sift bool) ([]source, error) {
	isHistory := func(state State) bool { return state == Delivered || state == Stored }
	switch {
	case f.IDs != nil:
		frames := withIDs(f.IDs)
		return []source{{`frames NOT INDEXED`, "id", `id ` + frames.test, frames.args}}, nil
	case f.Pass != 0:
		return byPass.sources(f.Pass), nil
	case f.Held != "":
		return byHold.sources(string(f.Held)), nil
	case len(f.States) > 0 && !slices.ContainsFunc(f.States, isHistory):
		sources, err := c.owedSources(f)
		if err != nil || !f.wants(Held) {
			return sources, err
		}
		held, err := c.heldSources()
		return append(sources, held...), err
	case f.NORAD != 0:
		return bySatellite.sources(f.NORAD), nil
	}
	all := source{table: `frames INDEXED BY frames_by_time`, id: "id", where: "1"}
	if sift {
		f.Since, f.Until = time.Time{}, time.Time{} // Given two bounds, SQLite may enter the index at the looser.
		all.where, all.args = f.where()
	}
	return []source{all}, nil
}

func (c *conn) heldSources() ([]source, error) {
	sources := []source{amongUnindexed(byHold.covers)}
	reasons, err := c.distinct("held", byHold.table, "1")
	for _, reason := range reasons {
		sources = append(sources, byHold.amongIndexed(reason))
	}
	return sources, err
}

// owedSources has one for each run of deliveries_owed that is in order of time,
// and one for the retries, which must be sorted.
func (c *conn) owedSources(f Filter) (sources []source, err error) {
	var runs []string
	waiting := slices.Contains(f.States, Waiting)
	if waiting {
		runs = append(runs, `due = 0`, `due = 1`)
	}
	if waiting || slices.Contains(f.States, Rejected) {
		runs = append(runs, `due IS NULL`, `due >= 2`)
	}
	destinations := []string{f.Destination}
	if f.Destination == "" {
		destinations, err = c.owedDestinations()
	}
	for _, destination := range destinations {
		for _, run := range runs {
			where := `destination = ? AND ` + run + ` AND instr(?, state) AND ` + owed
			sources = append(sources, source{owedIndex, "frame", where, []any{destination, asJSON(f.States)}})
		}
	}
	return sources, err
}

const owedIndex = `deliveries INDEXED BY deliveries_owed`

func (c *conn) owedDestinations() ([]string, error) {
	return c.distinct("destination", owedIndex, owed)
}

// distinct leaps through the values of an index's first column. SQL's DISTINCT would read every row.
func (c *conn) distinct(column, table, where string) (values []string, err error) {
	lowest := `SELECT min(` + column + `) FROM ` + table + ` WHERE ` + where
	query := `WITH RECURSIVE found (value) AS (` + lowest + ` UNION ALL
			SELECT (` + lowest + ` AND ` + column + ` > value) FROM found WHERE value IS NOT NULL)
		SELECT value FROM found WHERE value IS NOT NULL`
	err = c.rows(query, nil, func(rows *sql.Rows) error {
		values = append(values, "")
		return rows.Scan(&values[len(values)-1])
	})
	return values, err
}
