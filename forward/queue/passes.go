package queue

import (
	"database/sql"
	"iter"
	"time"
)

const (
	passesPerPage = 200
	// A modem decodes a little before a satellite is predicted to rise, and after it has set.
	passMargin = time.Minute
)

// Passes yields the committed passes that a filter selects, in order of Start. It
// uses only Pass, NORAD, Origin, Outcome, NewestFirst, and Since and Until, whose span a pass must overlap.
// It reads a page at a time, so a slow caller holds nothing up.
func (q *Queue) Passes(filter Filter) iter.Seq2[Pass, error] {
	return func(yield func(Pass, error) bool) {
		var last *Pass
		for {
			var page []Pass
			err := q.read(func(c *conn) (err error) {
				page, err = c.passesAfter(last, filter)
				return err
			})
			if err != nil {
				yield(Pass{}, err)
				return
			}
			for _, pass := range page {
				if !yield(pass, nil) {
					return
				}
			}
			if len(page) < passesPerPage {
				return
			}
			last = &page[len(page)-1]
		}
	}
}

// RecentPasses returns the n committed passes with the highest IDs, the highest first.
func (q *Queue) RecentPasses(n int) (passes []Pass, err error) {
	err = q.read(func(c *conn) (err error) {
		passes, err = c.passes(`ORDER BY id DESC LIMIT ?`, max(n, 0))
		return err
	})
	return passes, err
}

// OpenPasses returns the committed passes that have no outcome, in order of Start.
func (q *Queue) OpenPasses() (passes []Pass, err error) {
	err = q.read(func(c *conn) (err error) {
		passes, err = c.passes(`WHERE outcome = '' ORDER BY start, id`)
		return err
	})
	return passes, err
}

// passesAfter reads the page that follows a pass, or the first one if that is nil.
func (c *conn) passesAfter(last *Pass, filter Filter) ([]Pass, error) {
	var where conditions
	where.add(filter.Pass != 0, `id = ?`, filter.Pass)
	where.add(filter.NORAD != 0, `norad = ?`, filter.NORAD)
	where.add(filter.Origin != "", `origin = ?`, filter.Origin)
	where.add(!filter.Since.IsZero(), `finish >= ?`, filter.Since.UnixMilli())
	where.add(filter.Outcome != "", `outcome = ?`, filter.Outcome)
	order, beyond := `start, id`, `start >= ? AND (start > ? OR id > ?)`
	if filter.NewestFirst {
		order, beyond = `start DESC, id DESC`, `start <= ? AND (start < ? OR id < ?)`
	}
	if last != nil {
		where.add(true, beyond, last.Start.UnixMilli(), last.Start.UnixMilli(), last.ID)
	}
	// SQLite seeks by only one bound on each side, which must be the page's where there is one.
	if last == nil || filter.NewestFirst {
		where.add(!filter.Since.IsZero(), `start >= ? - `+longestPass, filter.Since.UnixMilli())
	}
	where.add(!filter.Until.IsZero() && (last == nil || !filter.NewestFirst), `start < ?`, filter.Until.UnixMilli())
	return c.passes(`WHERE `+where.text()+` ORDER BY `+order+` LIMIT ?`, append(where.args, passesPerPage)...)
}

// longestPass says how long before a moment the search for passes that hold it must begin.
const longestPass = `(SELECT max(finish - start) FROM passes)`

func (c *conn) passes(clauses string, args ...any) (passes []Pass, err error) {
	const columns = `id, origin, norad, satellite, start, finish, outcome, detail,
		(SELECT count(*) FROM frames_by_pass WHERE pass = passes.id)`
	err = c.rows(`SELECT `+columns+` FROM passes `+clauses, args, func(rows *sql.Rows) error {
		var p Pass
		var start, end int64
		err := rows.Scan(&p.ID, &p.Origin, &p.NORAD, &p.Satellite, &start, &end, &p.Outcome, &p.Detail, &p.Frames)
		p.Start, p.End = time.UnixMilli(start).UTC(), time.UnixMilli(end).UTC()
		passes = append(passes, p)
		return err
	})
	if err != nil {
		return nil, err
	}
	return passes, c.countUnindexed(passes)
}

func (c *conn) countUnindexed(passes []Pass) error {
	const query = `SELECT pass, count(*) FROM frames WHERE ` + unindexed + ` AND pass IS NOT NULL GROUP BY pass`
	counts := map[int64]int{}
	err := c.rows(query, nil, func(rows *sql.Rows) error {
		var pass int64
		var frames int
		err := rows.Scan(&pass, &frames)
		counts[pass] = frames
		return err
	})
	for i := range passes {
		passes[i].Frames += counts[passes[i].ID]
	}
	return err
}

// findPass gives a live frame that has a satellite and no pass the nearest pass that holds its time, if any.
func (c *conn) findPass(r *Record) error {
	labelled := r.Held == "" && r.NORAD != 0
	if !labelled || r.Replayed || r.Pass != 0 {
		return nil
	}
	err := c.row(`SELECT coalesce((SELECT id FROM passes WHERE norad = ?1 AND origin = ?2
			AND start BETWEEN ?3 - ?4 - `+longestPass+` AND ?3 + ?4 AND finish >= ?3 - ?4
			ORDER BY max(start - ?3, ?3 - finish, 0), id DESC LIMIT 1), 0)`,
		[]any{r.NORAD, r.Origin, r.Time.UnixMilli(), passMargin.Milliseconds()}, &r.Pass)
	if err != nil || r.Pass == 0 {
		return err
	}
	unheard, err := c.passes(`WHERE id = ? AND outcome NOT IN ('', ?)`, r.Pass, PassHeard)
	if err != nil || len(unheard) == 0 {
		return err
	}
	unheard[0].Outcome = PassHeard
	return c.storePasses(unheard)
}
