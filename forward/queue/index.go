package queue

import (
	"errors"
	"maps"
	"slices"
)

const (
	// indexAfter is how many frames gather before they are indexed together.
	indexAfter = 1024
	// maxIndexed bounds the frames that one transaction indexes.
	maxIndexed = 8192

	// lastIndexed is the ID up to which the lookup tables, tallies and labels cover the frames.
	lastIndexed = `(SELECT value FROM counters WHERE name = 'indexed')`
	// unindexed is the condition for the frames that a reader must look through itself.
	unindexed = `id > ` + lastIndexed
)

// A lookup is a table that lists frames by one of their columns, and then by time.
type lookup struct{ table, column, covers string }

var (
	bySatellite = lookup{"frames_by_satellite", "norad", `(norad != 0 OR held IS NULL)`}
	byHold      = lookup{"frames_by_hold", "held", `held IS NOT NULL`}
	byPass      = lookup{"frames_by_pass", "pass", `pass IS NOT NULL`}
	lookups     = []lookup{bySatellite, byHold, byPass}
)

func (l lookup) rows(frames selection) string {
	return `SELECT ` + l.column + `, time, id FROM frames NOT INDEXED WHERE id ` + frames.test + ` AND ` + l.covers
}

// A selection picks frames by a test that follows the name of a column of IDs.
type selection struct {
	test string
	args []any
}

func withIDs(ids []int64) selection {
	return selection{`IN (SELECT value FROM json_each(?))`, []any{asJSON(ids)}}
}

// update runs work in a transaction that keeps the index true. Work may add
// frames freely, and must call withdraw before it changes or deletes one.
func (c *conn) update(work func() error) error {
	return c.transact(func() error {
		c.withdrawn = nil
		if err := c.row(`SELECT `+lastIndexed, nil, &c.indexed); err != nil {
			return err
		}
		if err := work(); err != nil {
			return err
		}
		if len(c.withdrawn) > 0 {
			if err := c.index(withIDs(slices.Collect(maps.Keys(c.withdrawn)))); err != nil {
				return err
			}
		}
		return c.indexNew()
	})
}

// withdraw takes frames out of the index until the end of the update, when those
// that remain are entered as they are then.
func (c *conn) withdraw(ids ...int64) error {
	if len(ids) == 0 {
		return nil
	}
	if c.withdrawn == nil {
		c.withdrawn = map[int64]bool{}
	}
	var indexed []int64
	for _, id := range ids {
		if id <= c.indexed && !c.withdrawn[id] {
			indexed, c.withdrawn[id] = append(indexed, id), true
		}
	}
	// A label is remembered even if its frame does not last until it is indexed.
	all := withIDs(ids)
	err := c.run(`INSERT OR IGNORE INTO labels SELECT satellite, norad FROM frames WHERE id `+all.test, all.args...)
	if err != nil || indexed == nil {
		return err
	}
	frames := withIDs(indexed)
	for _, l := range lookups {
		query := `DELETE FROM ` + l.table + ` WHERE (` + l.column + `, time, frame) IN (` + l.rows(frames) + `)`
		if err := c.run(query, frames.args...); err != nil {
			return err
		}
	}
	return c.adjustTallies(frames, -1)
}

func (c *conn) index(frames selection) error {
	for _, l := range lookups {
		if err := c.run(`INSERT OR IGNORE INTO `+l.table+` `+l.rows(frames), frames.args...); err != nil {
			return err
		}
	}
	return c.adjustTallies(frames, +1)
}

// dueForIndex returns the next run of IDs to index, which is empty until enough frames have gathered.
func (c *conn) dueForIndex() (first, last int64, err error) {
	err = c.row(`SELECT coalesce((SELECT min(id) FROM frames WHERE `+unindexed+`), 0),
		coalesce((SELECT max(id) FROM frames), 0)`, nil, &first, &last)
	if err != nil || first == 0 || last-first+1 < indexAfter {
		return 0, 0, err
	}
	return first, min(last, first+maxIndexed-1), nil
}

func (c *conn) indexNew() error {
	first, last, err := c.dueForIndex()
	if last == 0 {
		return err
	}
	return errors.Join(
		c.index(selection{`BETWEEN ? AND ?`, []any{first, last}}),
		c.run(`UPDATE counters SET value = ? WHERE name = 'indexed'`, last))
}

// indexAll indexes what a migration or a repair has left, and calls meanwhile
// often. Each step is a transaction, so the work survives being cut short.
func (c *conn) indexAll(meanwhile func()) error {
	for {
		if _, last, err := c.dueForIndex(); last == 0 {
			return err
		}
		if err := c.transact(c.indexNew); err != nil {
			return err
		}
		meanwhile()
	}
}
