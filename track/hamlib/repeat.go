package hamlib

import "time"

const (
	firstRepeat, longestRepeat = 2 * time.Second, 30 * time.Second
	// settling is how long a device may stand still in the wrong place before that is a fault.
	settling = 10 * time.Second
)

// A repeater says when a setting is sent again to a device that is found elsewhere, or cannot be
// found at all. It does so ever more rarely, since a small difference may be the device's own grain.
type repeater struct {
	last  time.Time
	pause time.Duration
}

// restart follows a new setting, or a sign that the device is on its way.
func (r *repeater) restart() { r.last, r.pause = time.Now(), firstRepeat }

// due says true once for each repeat.
func (r *repeater) due() bool {
	if time.Since(r.last) < r.pause {
		return false
	}
	r.last, r.pause = time.Now(), min(2*r.pause, longestRepeat)
	return true
}

// A spell is how long something has been so without a break.
type spell struct{ since time.Time }

// note takes whether it is so now, and returns for how long it has been.
func (s *spell) note(so bool) time.Duration {
	if !so {
		s.since = time.Time{}
		return 0
	}
	if s.since.IsZero() {
		s.since = time.Now()
	}
	return time.Since(s.since)
}
