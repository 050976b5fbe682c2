package queue

import (
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"time"
)

// A Summary says what a queue holds besides delivered history.
type Summary struct {
	Backlogs map[string]Backlog // by destination
	// Failing counts, by destination, the waiting frames that were tried five times or more.
	Failing map[string]int
	Held    map[Hold]int
	// ClockHeld splits the frames that wait for the clock by their Stamp.Boot.
	ClockHeld map[string]int
	// LastHeld has the twenty frames that were stored last for each reason, the
	// latest first.
	LastHeld map[Hold][]Record
	// Warnings has, by satellite, the Detail of its latest frame, if that has one,
	// is among the recent frames, and was stored within a day.
	Warnings map[string]string
	// LastHeard has, by origin, the time of the latest among the recent live frames.
	LastHeard map[string]time.Time
	Bytes     int64    // the size of the database
	MovedAway []string // damaged databases that were moved aside
}

// Summary takes time in proportion to the deliveries that were tried and are still owed.
func (q *Queue) Summary() (Summary, error) {
	s := Summary{
		Backlogs: map[string]Backlog{}, Failing: map[string]int{},
		Held: map[Hold]int{}, ClockHeld: map[string]int{}, LastHeld: map[Hold][]Record{},
		Warnings: map[string]string{}, LastHeard: map[string]time.Time{},
	}
	files, _ := os.ReadDir(q.dir) // The database's own error is the better one.
	for _, file := range files {
		if match, _ := filepath.Match(asidePrefix+"*.db", file.Name()); match {
			s.MovedAway = append(s.MovedAway, filepath.Join(q.dir, file.Name()))
		}
	}
	err := q.read(func(c *conn) error {
		tallies, err := c.tallies()
		if err != nil {
			return err
		}
		for key, frames := range tallies {
			switch key.kind {
			case tallyHeld:
				s.Held[Hold(key.name)] = frames
			case tallyBoot:
				s.ClockHeld[key.name] = frames
			}
		}
		return errors.Join(
			c.backlogs(&s, tallies),
			c.row(sizeQuery, nil, &s.Bytes),
			c.lastHeard(s.LastHeard),
			c.lastHeld(&s),
			c.warnings(s.Warnings))
	})
	return s, err
}

const recent = `id > (SELECT max(id) FROM frames) - 2000`

func (c *conn) lastHeld(s *Summary) (err error) {
	for reason := range s.Held {
		s.LastHeld[reason], err = c.page(`held = ? ORDER BY id DESC LIMIT 20`, []any{string(reason)})
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *conn) lastHeard(into map[string]time.Time) error {
	const query = `SELECT origin, max(time) FROM frames WHERE ` + recent + ` AND NOT replayed GROUP BY origin`
	return c.rows(query, nil, func(rows *sql.Rows) error {
		var origin string
		var heard int64
		err := rows.Scan(&origin, &heard)
		into[origin] = time.UnixMilli(heard).UTC()
		return err
	})
}

func (c *conn) warnings(into map[string]string) error {
	return c.rows(`SELECT satellite, detail FROM frames WHERE detail IS NOT NULL AND stored > ?
			AND id IN (SELECT max(id) FROM frames WHERE `+recent+` AND held IS NULL GROUP BY satellite)`,
		[]any{time.Now().Add(-24 * time.Hour).UnixMilli()}, func(rows *sql.Rows) error {
			var satellite, warning string
			err := rows.Scan(&satellite, &warning)
			into[satellite] = warning
			return err
		})
}
