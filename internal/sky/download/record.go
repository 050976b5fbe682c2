package download

import (
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
)

const (
	// unreachedWait follows an attempt that the server cannot have noticed.
	unreachedWait = 5 * time.Minute
	// longestRest is how far the wait of a URL that keeps failing doubles.
	longestRest = 7 * 24 * time.Hour
)

// recordFormat 1 lacks Failures and StopsHost.
const recordFormat = 2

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
	Failures                 int  `json:",omitzero"` // in a row, of requests that the server may have noticed; see begin
	StopsHost                bool `json:",omitzero"` // the last attempt makes the host's other URLs wait too
	ETag, LastModified       string

	WantsKey bool   `json:",omitzero"` // the last attempt failed for want of a valid key
	KeyMark  string `json:",omitzero"` // of the key that the station had then
}

// elapsed goes by the wall clock only between boots, where there is no other.
func elapsed(then, now clock.Stamp) time.Duration {
	if then.Boot == now.Boot {
		return now.Uptime - then.Uptime
	}
	return now.Wall.Sub(then.Wall)
}

// rest is how long a URL waits after its last attempt.
func (r *record) rest(refresh time.Duration) time.Duration {
	switch {
	case r.cutOffs() > 0:
		return cutOffWait(r.cutOffs())
	case r.Unreached:
		return unreachedWait
	case r.Error != "":
		return min(config.MinRefresh<<min(max(r.Failures-1, 0), 10), longestRest)
	}
	return refresh
}

func (r *record) due(now clock.Stamp, refresh time.Duration) bool {
	return r.waited(now, r.rest(refresh))
}

// stopsHost reports whether the host's other URLs are still to wait.
func (r *record) stopsHost(now clock.Stamp) bool {
	return r.StopsHost && !r.waited(now, min(r.rest(0), config.MinRefresh))
}

func (r *record) waited(now clock.Stamp, wait time.Duration) bool {
	if r.Since.Wall.IsZero() {
		return true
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
