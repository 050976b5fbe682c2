// Package sqlitefile names a database file for the SQLite driver.
package sqlitefile

import (
	"fmt"
	"net/url"
	"path/filepath"
	"time"
)

// For returns the URI that opens path in a mode ("ro", "rw" or "rwc"), waiting
// so long for other processes' locks. A "?", "#" or "%" stays part of the path.
func For(path, mode string, busyTimeout time.Duration) string {
	escaped := (&url.URL{Path: filepath.ToSlash(filepath.Clean(path))}).EscapedPath()
	return fmt.Sprintf("file:%s?mode=%s&_pragma=busy_timeout(%d)", escaped, mode, busyTimeout.Milliseconds())
}
