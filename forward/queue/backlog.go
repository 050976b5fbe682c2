package queue

import (
	"database/sql"
	"errors"
	"time"
)

// A Backlog is what one destination is owed.
type Backlog struct {
	Waiting, Rejected int
	Oldest            time.Time // when the oldest of them was heard
	LastError         string    // of one of them, if any was tried
}

// backlogs reads the deliveries that were tried. The rest can be a million, and are tallied.
func (c *conn) backlogs(s *Summary, tallies map[tallyKey]int) error {
	destinations, err := c.owedDestinations()
	if err != nil {
		return err
	}
	const owedTo = ` FROM ` + owedIndex + ` WHERE destination = ?1 AND ` + owed
	const tried = `SELECT count(*), coalesce(sum(state = 'rejected'), 0), min(time)` + owedTo
	for _, destination := range destinations {
		var b Backlog
		var oldest [4]sql.NullInt64
		var retries, retriesRejected, left, leftRejected, failing int
		args := []any{destination}
		err := errors.Join(
			c.row(`SELECT min(time)`+owedTo+` AND due = 0`, args, &oldest[0]),
			c.row(`SELECT min(time)`+owedTo+` AND due = 1`, args, &oldest[1]),
			c.row(tried+` AND due >= 2`, args, &retries, &retriesRejected, &oldest[2]),
			c.row(tried+` AND due IS NULL`, args, &left, &leftRejected, &oldest[3]),
			c.row(`SELECT count(*)`+owedTo+` AND due >= 2 AND state = 'waiting' AND attempts >= 5`, args, &failing),
			c.row(`SELECT coalesce(
				(SELECT last_error`+owedTo+` AND due >= 2 ORDER BY due DESC LIMIT 1),
				(SELECT last_error`+owedTo+` AND due IS NULL ORDER BY time DESC LIMIT 1), '')`, args, &b.LastError))
		_, b.LastError = readAnswer(b.LastError)
		if err != nil {
			return err
		}
		b.Rejected, b.Oldest = retriesRejected+leftRejected, earliest(oldest[:])
		b.Waiting = tallies[tallyKey{kind: tallyUntried, name: destination}] + retries + left - b.Rejected
		s.Backlogs[destination] = b
		if failing > 0 {
			s.Failing[destination] = failing
		}
	}
	return nil
}

func earliest(times []sql.NullInt64) (first time.Time) {
	for _, ms := range times {
		t := time.UnixMilli(ms.Int64).UTC()
		if ms.Valid && (first.IsZero() || t.Before(first)) {
			first = t
		}
	}
	return first
}
