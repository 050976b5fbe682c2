package main

import (
	"errors"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/config"
)

// timeFlag is a moment in UTC, unless it names another zone.
type timeFlag struct {
	time.Time
	absolute bool // "2h" for two hours ago is refused
}

func (f *timeFlag) Type() string { return "TIME" }

func (f *timeFlag) String() string {
	if f.IsZero() {
		return ""
	}
	return f.Format(time.RFC3339Nano)
}

func (f *timeFlag) Set(text string) error {
	spelt := strings.Replace(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), " UTC"), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.Parse(layout, spelt); err == nil {
			f.Time = t.UTC()
			return nil
		}
	}
	if f.absolute {
		return errors.New(`write a time like 2026-05-01T10:21:33Z or "2026-05-01 10:21" (UTC)`)
	}
	if ago, err := config.ParseDuration(strings.TrimSuffix(text, " ago")); err == nil && ago > 0 {
		f.Time = time.Now().Add(-ago).UTC()
		return nil
	}
	return errors.New(`write a time like 2026-05-01T10:21:33Z or "2026-05-01 10:21" (UTC), or how long ago, like 2h or 3d`)
}

// durationFlag is a length of time, with days too.
type durationFlag struct {
	time.Duration
	given bool
}

func (f *durationFlag) Type() string { return "DURATION" }

func (f *durationFlag) String() string {
	if f.Duration == 0 {
		return ""
	}
	return f.Duration.String()
}

func (f *durationFlag) Set(text string) (err error) {
	f.Duration, err = config.ParseDuration(text)
	f.given = true
	return err
}
