package queue

import (
	"errors"
	"os"

	"github.com/sidsd/sidsd/internal/support/statefile"
)

func (q *Queue) path() string { return q.file(fileName) }

// connect replaces the writer's connection with a new one, after a repair if
// one is called for.
func (q *Queue) connect() (err error) {
	defer func() { q.noteDamage(err) }()
	if err := statefile.MkdirAll(q.dir); err != nil {
		return err
	}
	if q.opened != nil && q.replaced() {
		q.lockAgain()
	}
	needsRepair := q.exists(fileName) && (q.damaged.Load() || q.exists(damageMark))
	if needsRepair || q.exists(finishedName) {
		if !q.damaged.Load() {
			return errDamaged // Open decides who repairs.
		}
		if err := q.repair(); err != nil {
			return err
		}
	}
	if err := q.share(); err != nil {
		return err
	}
	if !q.exists(fileName) { // Whatever was damaged, a person has removed it.
		q.damaged.Store(false)
		_ = os.Remove(q.file(damageMark))
	}
	if err := q.checkSize(); err != nil {
		return err
	}
	writer, err := openDatabase(q.path())
	if err != nil {
		return err
	}
	first := q.opened == nil
	q.disconnect()
	q.writer, q.dataVersion = writer, -1
	if q.opened, err = os.Stat(q.path()); err == nil && first {
		err = writer.check(q.opened.Size())
	}
	if err == nil && first {
		q.retries, err = writer.retryCount()
	}
	if err == nil && first {
		// Without the index every answer is still right, so a disk that is full can be read.
		if failure := writer.indexAll(func() {}); isDamage(failure) {
			err = failure
		}
	}
	if err == nil && !first {
		err = writer.skipIDs(q.lastID)
	}
	if err != nil {
		q.disconnect()
	}
	return err
}

// skipIDs keeps a rebuilt or new database from giving out the ID of a frame that
// an outbox still holds.
func (c *conn) skipIDs(last int64) error {
	var given int64
	err := c.row(`SELECT coalesce(max(seq), 0) FROM sqlite_sequence`, nil, &given)
	if err != nil || given >= last {
		return err
	}
	return c.transact(func() error {
		return errors.Join(
			c.run(`INSERT INTO sqlite_sequence SELECT 'frames', 0
				WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence)`),
			c.run(`UPDATE sqlite_sequence SET seq = max(seq, ?)`, last))
	})
}

// checkSize notices a database that was cut to nothing. SQLite would take it for
// a new one, and delete the log with the latest frames.
func (q *Queue) checkSize() error {
	log, _ := os.Stat(q.path() + "-wal")
	file, _ := os.Stat(q.path())
	if log != nil && log.Size() > 0 && file != nil && file.Size() == 0 {
		return errDamaged
	}
	return nil
}

func (q *Queue) disconnect() {
	if q.writer != nil {
		q.writer.close()
		q.writer = nil
	}
}

// share keeps other processes from replacing the database while this one uses it.
func (q *Queue) share() (err error) {
	if q.unshare == nil {
		q.unshare, err = statefile.Share(q.file(usersLock))
	}
	if errors.Is(err, statefile.ErrLocked) {
		return errors.New("another sidsd is repairing it; try again in a while")
	}
	return err
}

func (q *Queue) releaseShare() {
	if q.unshare != nil {
		q.unshare()
		q.unshare = nil
	}
}

func (q *Queue) replaced() bool {
	now, err := os.Stat(q.path())
	return err != nil || !os.SameFile(now, q.opened)
}

// lockAgain is for when the locks' files may have gone with the database, after
// which they keep nobody out. connect goes on to take the share.
func (q *Queue) lockAgain() {
	q.releaseShare()
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, o := range q.outboxes {
		if !o.closed && o.unlock != nil {
			o.release()
			o.claim()
		}
	}
}

// checkFile notices what SQLite would not: that another process has met damage,
// or that the file was deleted, after which nothing written to it would last.
func (q *Queue) checkFile() error {
	if q.damaged.Load() || q.exists(damageMark) {
		return errDamaged
	}
	if q.replaced() {
		q.disconnect()
		return errors.New("the file was removed or replaced while in use")
	}
	return q.checkSize()
}
