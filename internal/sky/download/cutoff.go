package download

import (
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
)

// unfinished is the Error that marks a record whose request was cut off. Released
// versions wrote these very words, so they are part of the format.
const unfinished = "the last attempt has not finished"

// earlyRepeats is how many cut-offs are forgiven. More of them mean that sidsd restarts in a loop.
const earlyRepeats = 3

// cutOffWait is 1, 4 and 16 minutes, and then as long as after a failure.
func cutOffWait(cutOffs int) time.Duration {
	if cutOffs > earlyRepeats {
		return config.MinRefresh
	}
	return time.Minute << (2 * (cutOffs - 1))
}

// begin returns the record that stays if the request is cut off, by a stop or by a crash.
// A crash leaves no time to count, so the request counts as a failure in advance.
func (r *record) begin(now clock.Stamp) record {
	begun := *r
	begun.Since, begun.Doubted, begun.LastAttempt = now, clock.Stamp{}, now.Wall
	begun.Error, begun.Unreached, begun.StopsHost = unfinished, false, false
	begun.WantsKey, begun.KeyMark = false, ""
	if begun.Failures <= earlyRepeats {
		begun.Failures++
	}
	return begun
}

// cutOffs is the number of requests in a row that came to nothing, if the last was cut off.
func (r *record) cutOffs() int {
	if r.Error != unfinished {
		return 0
	}
	return max(r.Failures, 1)
}

// waitsOutLoop reports whether an early repeat is withheld. A loop cuts off another
// URL at each start, so the count is that of the whole host.
func (r *record) waitsOutLoop(now clock.Stamp, hostCutOffs int) bool {
	return r.cutOffs() > 0 && hostCutOffs > earlyRepeats && !r.waited(now, config.MinRefresh)
}

// failuresAfter is the count once the next request has failed.
func (r *record) failuresAfter(failed outcome) int {
	switch {
	case failed.unreached:
		return r.Failures
	case r.cutOffs() > 0: // They are not the server's fault, so they do not lengthen the rest.
		return 1
	}
	return r.Failures + 1
}
