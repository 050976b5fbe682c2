// Package sqlitefile has what the queue and the receiver both need of SQLite.
package sqlitefile

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// URI returns the name that opens path in a mode ("ro", "rw" or "rwc"), waiting
// so long for other processes' locks. A "?", "#" or "%" stays part of the path.
func URI(path, mode string, busyTimeout time.Duration) string {
	escaped := (&url.URL{Path: filepath.ToSlash(filepath.Clean(path))}).EscapedPath()
	if strings.HasPrefix(escaped, "//") { // SQLite would take the server of a Windows share for the URI's host.
		escaped = "//" + escaped
	}
	return fmt.Sprintf("file:%s?mode=%s&_pragma=busy_timeout(%d)", escaped, mode, busyTimeout.Milliseconds())
}

// SkipTimestamps has every commit of this process flush with fdatasync, as Linux's own
// builds of SQLite do. That is as safe as fsync, and spares the file system's journal
// a write for the file's time of change.
func SkipTimestamps() {
	_, _ = sqlite.Fdatasync(true) // Windows and macOS have no such call.
}

// HasLog reports whether a database has a write-ahead log. A writer folds the
// log into the database as it closes, and a reader leaves an empty one where
// there was none, so this decides which of them can look without touching.
func HasLog(path string) bool {
	_, err := os.Stat(path + "-wal")
	return err == nil
}

// Code returns an error's primary result code, or SQLITE_OK if it has none.
func Code(err error) int {
	if sqliteErr, ok := errors.AsType[*sqlite.Error](err); ok {
		return sqliteErr.Code() & 0xFF
	}
	return sqlite3.SQLITE_OK
}

// IsBusy reports whether another connection's lock caused an error.
func IsBusy(err error) bool { return Code(err) == sqlite3.SQLITE_BUSY }

// RetryWhileBusy calls try until it meets no lock, or the limit has passed.
func RetryWhileBusy(limit time.Duration, try func() error) error {
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		if err := try(); !IsBusy(err) || time.Since(start) > limit {
			return err
		}
	}
}

// Transact runs work in one writing transaction. run executes a statement on
// the connection that work uses.
func Transact(run func(statement string) error, work func() error) error {
	if err := run(`BEGIN IMMEDIATE`); err != nil {
		return err
	}
	err := work()
	if err == nil {
		err = run(`COMMIT`)
	}
	if err != nil {
		_ = run(`ROLLBACK`) // After some errors SQLite has rolled back already.
	}
	return err
}
