package queue

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/sidsd/sidsd/internal/support/sqlitefile"
)

// A Snapshot looks into a queue and changes nothing in its folder, not even a
// lock file. It is for one goroutine at a time.
type Snapshot struct{ c *conn }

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
	if _, err := c.version(); err != nil {
		c.close()
		return nil, err
	}
	return &Snapshot{c}, nil
}

// Match sets a record's deliveries as [Queue.Store] would.
func (s *Snapshot) Match(r *Record) error {
	twin, twinHeld, err := s.c.twin(r)
	if errors.Is(err, errNoTwin) || err == nil && twinHeld {
		return nil
	}
	if err == nil {
		r.ID = twin
		_, err = s.c.copyTwinState(r, twinHeld)
	}
	return err
}

// Close releases the snapshot.
func (s *Snapshot) Close() { s.c.close() }
