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

// A Backlog is what one destination is owed.
type Backlog struct {
	Waiting, Rejected int
	Oldest            time.Time // when the oldest of them was heard
	LastError         string    // of one of them, if any was tried
}

// Summary takes time in proportion to the frames that are owed or held.
func (q *Queue) Summary() (Summary, error) {
	s := Summary{
		Backlogs: map[string]Backlog{}, Held: map[Hold]int{}, ClockHeld: map[string]int{}, LastHeard: map[string]time.Time{},
		LastHeld: map[Hold][]Record{}, Warnings: map[string]string{}, Failing: map[string]int{},
	}
	files, _ := os.ReadDir(q.dir) // The database's own error is the better one.
	for _, file := range files {
		if match, _ := filepath.Match(asidePrefix+"*.db", file.Name()); match {
			s.MovedAway = append(s.MovedAway, filepath.Join(q.dir, file.Name()))
		}
	}
	err := q.read(func(c *conn) error {
		each := func(query string, take func(key string, value int64)) error {
			return c.rows(query, nil, func(rows *sql.Rows) error {
				var key string
				var value int64
				err := rows.Scan(&key, &value)
				take(key, value)
				return err
			})
		}
		return errors.Join(
			c.backlogs(s.Backlogs),
			c.row(sizeQuery, nil, &s.Bytes),
			each(`SELECT held, count(*) FROM frames WHERE held IS NOT NULL GROUP BY held`,
				func(reason string, n int64) { s.Held[Hold(reason)] = int(n) }),
			each(`SELECT coalesce(boot, ''), count(*) FROM frames WHERE held = 'clock' GROUP BY 1`,
				func(boot string, n int64) { s.ClockHeld[boot] = int(n) }),
			each(`SELECT origin, max(time) FROM frames WHERE `+recent+` AND NOT replayed GROUP BY origin`,
				func(origin string, ms int64) { s.LastHeard[origin] = time.UnixMilli(ms).UTC() }),
			c.lastHeld(&s),
			c.failing(&s),
			c.warnings(s.Warnings))
	})
	return s, err
}

const recent = `id > (SELECT max(id) FROM frames) - 2000`

func (c *conn) lastHeld(s *Summary) (err error) {
	for reason := range s.Held {
		if s.LastHeld[reason], err = c.page(`held = ? ORDER BY id DESC LIMIT 20`, []any{string(reason)}); err != nil {
			return err
		}
	}
	return nil
}

func (c *conn) failing(s *Summary) error {
	for destination := range s.Backlogs {
		var count int
		err := c.row(`SELECT count(*) FROM deliveries INDEXED BY deliveries_owed
			WHERE destination = ? AND due >= ? AND state = 'waiting' AND attempts >= 5 AND `+owed, []any{destination, dueRetry}, &count)
		if err != nil {
			return err
		}
		if count > 0 {
			s.Failing[destination] = count
		}
	}
	return nil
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

func (c *conn) backlogs(into map[string]Backlog) error {
	return c.rows(`SELECT destination, count(*), sum(state = 'rejected'), min(time),
			coalesce(
				(SELECT last_error FROM deliveries WHERE destination = d.destination AND due >= 2 AND `+owed+` ORDER BY due DESC LIMIT 1),
				(SELECT last_error FROM deliveries WHERE destination = d.destination AND due IS NULL AND `+owed+` ORDER BY time DESC LIMIT 1), '')
		FROM deliveries AS d INDEXED BY deliveries_owed WHERE `+owed+` GROUP BY destination`, nil, func(rows *sql.Rows) error {
		var destination string
		var b Backlog
		var oldest int64
		err := rows.Scan(&destination, &b.Waiting, &b.Rejected, &oldest, &b.LastError)
		b.Waiting, b.Oldest = b.Waiting-b.Rejected, time.UnixMilli(oldest).UTC()
		into[destination] = b
		return err
	})
}
