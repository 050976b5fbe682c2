package queue

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/support/sqlitefile"
)

// A Snapshot looks into a queue and changes nothing in its folder, not even a
// lock file. It is for one goroutine at a time.
type Snapshot struct {
	c           *conn
	formerTimes bool // some frame's time has been corrected
}

// OpenSnapshot returns an error that wraps [io/fs.ErrNotExist] if the folder has
// no queue.
func OpenSnapshot(dir string) (*Snapshot, error) {
	path := filepath.Join(dir, fileName)
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	mode := "ro"
	if !sqlitefile.HasLog(path) {
		mode += "&immutable=1" // Nobody has it open, and SQLite would make a log.
	}
	c, err := connect(path, mode)
	if err != nil {
		return nil, err
	}
	s := &Snapshot{c: c}
	version, err := c.version()
	if version < 3 { // Nothing has migrated it yet.
		c.columns = strings.Replace(c.columns, "pass", "NULL AS pass", 1)
	}
	if version < 2 {
		c.columns = strings.Replace(c.columns, "evidence", "NULL AS evidence", 1)
	} else if err == nil {
		err = c.row(`SELECT EXISTS (SELECT 1 FROM former_times)`, nil, &s.formerTimes)
	}
	if err != nil {
		c.close()
		return nil, err
	}
	return s, nil
}

// Find returns the stored frames with these bytes that were heard at a time,
// whatever their satellite, those with one first. If the time may have been cut
// or rounded to some precision, and no frame has exactly that time, it returns
// those whose time would have come out so. Failing both, it returns those that had
// the time until it was corrected.
func (s *Snapshot) Find(data []byte, heard time.Time, precision time.Duration) ([]Record, error) {
	const order = ` ORDER BY held IS NOT NULL, id`
	exact := Record{Frame: forward.Frame{Time: heard, Data: data}}
	at, step := heard.UnixMilli(), precision.Milliseconds()
	// Most frames are new, and the index alone says so.
	ids, err := s.c.ids(`time = ? AND digest = ? AND data = ?`, []any{at, exact.digest(), data})
	if err == nil && ids == nil && step > 1 {
		ids, err = s.c.ids(`time >= ?1 - ?2 / 2 AND time < ?1 + ?2 AND time % ?2 != 0 AND data = ?3`,
			[]any{at, step, data})
	}
	if err == nil && ids == nil && s.formerTimes {
		ids, err = s.c.ids(`id IN (SELECT frame FROM former_times
			WHERE time >= ?1 - ?2 / 2 AND time < ?1 + ?2) AND data = ?3`,
			[]any{at, max(step, 1), data})
	}
	if err != nil || ids == nil {
		return nil, err
	}
	return s.c.page(`id IN (SELECT value FROM json_each(?))`+order, []any{asJSON(ids)})
}

// Match sets a record's deliveries as [Queue.Store] would.
func (s *Snapshot) Match(r *Record) error {
	twin, err := s.c.twin(r)
	if errors.Is(err, errNoTwin) || err == nil && twin.Held != "" {
		return nil
	}
	if err == nil {
		r.ID = twin.ID
		_, err = s.c.copyTwinState(r, false)
	}
	return err
}

// Close releases the snapshot.
func (s *Snapshot) Close() { s.c.close() }
