// Package fileclock is a system clock that a test sets through a file, from
// another process.
package fileclock

import (
	"cmp"
	"encoding/json"
	"os"
	"time"

	"github.com/sidsd/sidsd/internal/intake/clock"
)

// A Setting is the file's content, as JSON.
type Setting struct {
	Boot         string
	Booted, Set  time.Time // by the real clock
	Shows        time.Time // at the moment Set
	Synchronised bool
}

// A Clock is the file's path.
type Clock string

// Set replaces the file by renaming, so that no reader sees half of it. The reader
// may be another user.
func (c Clock) Set(s Setting) error {
	text, err := json.Marshal(s)
	next := string(c) + ".new"
	return cmp.Or(err, os.WriteFile(next, text, 0o644), os.Rename(next, string(c)))
}

// setting makes an unreadable file show as a boot named after the error.
func (c Clock) setting() (s Setting) {
	text, err := os.ReadFile(string(c))
	if err == nil {
		err = json.Unmarshal(text, &s)
	}
	if err != nil {
		return Setting{Boot: err.Error()}
	}
	return s
}

// Synchronised implements clock.System.
func (c Clock) Synchronised() bool { return c.setting().Synchronised }

// Now implements clock.System.
func (c Clock) Now() clock.Stamp {
	s, now := c.setting(), time.Now()
	return clock.Stamp{Boot: s.Boot, Uptime: now.Sub(s.Booted), Wall: s.Shows.Add(now.Sub(s.Set))}
}
