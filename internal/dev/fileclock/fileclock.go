// Package fileclock is a system clock that a test sets through a file, from
// another process.
package fileclock

import (
	"encoding/json"
	"os"
	"time"

	"github.com/sidsd/sidsd/internal/intake/clock"
)

// A Setting is the file's content, as JSON. Replace the file by renaming.
type Setting struct {
	Boot         string
	Booted, Set  time.Time // by the real clock
	Shows        time.Time // at the moment Set
	Synchronised bool
}

// A Clock is the file's path.
type Clock string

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
