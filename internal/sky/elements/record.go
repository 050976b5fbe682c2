package elements

import (
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
)

// unreachedWait follows an attempt that the server cannot have noticed.
const unreachedWait = 5 * time.Minute

const recordFormat = 1

// A record is what every process knows about a URL.
type record struct {
	Format int
	// Since is the start of the wait for the next request; zero if there is none.
	Since clock.Stamp
	// Doubted is when Since was found to lie in the future.
	Doubted clock.Stamp `json:",omitzero"`

	LastAttempt, LastSuccess time.Time
	Error                    string
	Unreached                bool
	ETag, LastModified       string
}

// elapsed goes by the wall clock only between boots, where there is no other.
func elapsed(then, now clock.Stamp) time.Duration {
	if then.Boot == now.Boot {
		return now.Uptime - then.Uptime
	}
	return now.Wall.Sub(then.Wall)
}

func (r *record) due(now clock.Stamp, refresh time.Duration) bool {
	if r.Since.Wall.IsZero() {
		return true
	}
	wait := refresh
	switch {
	case r.Unreached:
		wait = unreachedWait
	case r.Error != "":
		wait = config.MinRefresh
	}
	if passed := elapsed(r.Since, now); passed >= 0 {
		return passed >= wait
	}
	return !r.Doubted.Wall.IsZero() && elapsed(r.Doubted, now) >= min(wait, config.MinRefresh)
}

// followClock amends the record after the clock was set, and reports whether it did.
func (r *record) followClock(now clock.Stamp) bool {
	passed := elapsed(r.Since, now)
	if passed < 0 {
		if !r.Doubted.Wall.IsZero() && elapsed(r.Doubted, now) >= 0 {
			return false
		}
		r.Doubted = now
		return true
	}
	// The next boot has only the wall time to go by.
	step := now.Wall.Add(-passed).Sub(r.Since.Wall)
	if r.Since.Boot != now.Boot || step.Abs() < time.Minute {
		return false
	}
	for _, t := range []*time.Time{&r.LastAttempt, &r.LastSuccess} {
		if t.Equal(r.Since.Wall) {
			*t = t.Add(step)
		}
	}
	r.Since.Wall = r.Since.Wall.Add(step)
	return true
}
