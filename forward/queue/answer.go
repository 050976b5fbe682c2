package queue

import (
	"database/sql"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward"
)

// noteAnswer returns what the column last_error keeps of an attempt: its Unix second, a tab,
// and the result's words. The attempts of one second can so share a statement, and a delivery
// costs the disk no further page. Until schema 3 the column had only the reason of a failure.
func noteAnswer(now time.Time, result forward.Result) string {
	words := result.Reason
	if result.Verdict == forward.Delivered {
		words = result.Answer
	}
	return strconv.FormatInt(now.Unix(), 10) + "\t" + words
}

// readAnswer takes either form apart.
func readAnswer(column string) (tried time.Time, words string) {
	stamp, words, found := strings.Cut(column, "\t")
	second, err := strconv.ParseInt(stamp, 10, 64)
	if !found || err != nil {
		return time.Time{}, column
	}
	return time.Unix(second, 0).UTC(), words
}

// An Attempt is the last one to deliver a frame to a destination.
type Attempt struct {
	Time time.Time // to the second; zero if an earlier release made the attempt
	// Words are the reason of a failure, or what a server that took the frame said besides "OK".
	Words string
}

// LastAttempts returns a frame's, by destination. One that was never tried has none.
func (q *Queue) LastAttempts(frame int64) (map[string]Attempt, error) {
	const query = `SELECT destination, last_error FROM deliveries WHERE frame = ? AND attempts > 0`
	attempts := map[string]Attempt{}
	return attempts, q.read(func(c *conn) error {
		return c.rows(query, []any{frame}, func(rows *sql.Rows) error {
			var destination, column string
			err := rows.Scan(&destination, &column)
			tried, words := readAnswer(column)
			attempts[destination] = Attempt{tried, words}
			return err
		})
	})
}
