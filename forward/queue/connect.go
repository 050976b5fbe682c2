package queue

import (
	"errors"
	"os"

	"github.com/sidsd/sidsd/internal/statefile"
)

func (q *Queue) path() string { return q.file(fileName) }

// connect replaces the writer's connection with a new one, after a repair if
// one is called for.
func (q *Queue) connect() (err error) {
	defer func() { q.noteDamage(err) }()
	if err := statefile.MkdirAll(q.dir); err != nil {
		return err
	}
	if q.exists(finishedName) || q.exists(fileName) && (q.damaged.Load() || q.exists(damageMark)) {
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
	if err != nil {
		q.disconnect()
	}
	return err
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

func (q *Queue) leave() {
	if q.unshare != nil {
		q.unshare()
		q.unshare = nil
	}
}

// checkFile notices what SQLite would not: that another process has met damage,
// or that the file was deleted, after which nothing written to it would last.
func (q *Queue) checkFile() error {
	if q.damaged.Load() || q.exists(damageMark) {
		return errDamaged
	}
	if now, err := os.Stat(q.path()); err != nil || !os.SameFile(now, q.opened) {
		q.disconnect()
		return errors.New("the file was removed or replaced while in use")
	}
	return nil
}
