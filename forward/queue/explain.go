package queue

import (
	"errors"
	"io/fs"
	"syscall"

	sqlite3 "modernc.org/sqlite/lib"

	"github.com/sidsd/sidsd/internal/support/sqlitefile"
)

// A storageError is an error of the disk or the database, with its remedy.
type storageError struct {
	path, fix string
	err       error
}

func (e *storageError) Error() string { return e.path + ": " + e.err.Error() + e.fix }
func (e *storageError) Unwrap() error { return e.err }

// explain is the way out for every error of the storage, so it also notes damage.
func (q *Queue) explain(err error) error {
	var explained *storageError
	if err == nil || errors.As(err, &explained) {
		return err
	}
	q.noteDamage(err)
	var fix string
	switch code := sqlitefile.Code(err); {
	case isDamage(err):
		fix = "; it will be moved aside and rebuilt, by the daemon or else by the next command"
	case code == sqlite3.SQLITE_FULL, errors.Is(err, syscall.ENOSPC):
		fix = "; free some space on that disk"
	case code == sqlite3.SQLITE_IOERR, errors.Is(err, syscall.EROFS):
		fix = "; the disk is full, read-only or failing: look at df and dmesg"
	case code == sqlite3.SQLITE_READONLY, code == sqlite3.SQLITE_CANTOPEN, errors.Is(err, fs.ErrPermission):
		fix = "; run as the user who owns that folder (or with sudo), and check that its disk is not read-only"
	case code == sqlite3.SQLITE_BUSY:
		fix = "; another program is holding the database: close it"
	}
	return &storageError{path: q.path(), fix: fix, err: err}
}
