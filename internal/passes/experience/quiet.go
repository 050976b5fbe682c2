package experience

import (
	"cmp"
	"math"
	"time"

	"github.com/sidsd/sidsd/internal/passes"
)

const (
	// firstPasses is how many good passes a new source may have without a frame.
	firstPasses = 10
	// manyPasses is too many for any source, however little it has heard before.
	manyPasses = 40

	// A quiet is no chance once its surprise is such that a working source has it once in a million.
	deafSurprise = 14
	deafPasses   = 8
	// deafTime is longer than a busy sky stays empty, by bad luck or while satellites sleep in the Earth's shadow.
	deafTime = 3 * time.Hour
)

// A quiet is a source's passes with no frame, since it last heard any satellite.
type quiet struct {
	Since, Until time.Time
	// Good counts the good passes, and Undecoded those of them that had a signal.
	Good, Undecoded int
	// Discovered counts the good passes of satellites that only a list thinks alive.
	Discovered int
	// Expected counts the good passes of satellites that were likely to be heard. Surprise is
	// -ln of the chance that a working source hears none of the good passes.
	Expected   int
	Surprise   float64
	Satellites map[int]*silence
}

// A silence is one satellite's part in a quiet.
type silence struct {
	Good     int           // of its silent passes
	Exposure time.Duration // of all those
	Expected bool
}

func (q *quiet) add(l *Lesson, sat *satellite) {
	if q.Since, q.Until = cmp.Or(q.Since, l.Start), l.End; q.Satellites == nil {
		q.Satellites = map[int]*silence{}
	}
	own := cmp.Or(q.Satellites[l.NORAD], &silence{})
	if q.Satellites[l.NORAD] = own; l.Outcome == passes.Silent {
		own.Exposure += min(l.exposure, fullTry)
	}
	if !l.good() {
		return
	}
	q.Good, q.Surprise = q.Good+1, q.Surprise+sat.surprise()
	if l.Outcome == passes.Silent {
		own.Good++
	} else {
		q.Undecoded++
	}
	if !l.Configured {
		q.Discovered++
	}
	if sat.chance() >= 1.0/3 {
		q.Expected, own.Expected = q.Expected+1, true
	}
}

// surprise is -ln of the chance that a good pass is silent.
func (s *satellite) surprise() float64 { return -math.Log1p(-s.chance()) }

// unlikely reports whether the station is to be suspected, and not the satellites.
func (q *quiet) unlikely() bool { return q.Surprise >= deafSurprise && q.Expected >= deafPasses }

// deaf reports whether it has gone on for long enough to call a person.
func (q *quiet) deaf() bool { return q.unlikely() && q.Until.Sub(q.Since) >= deafTime }

// hopeless reports whether a source has had more good passes than it should need, though it has no
// past to go by. Most of the satellites in a list are dead, so their passes count for half.
func (s *source) hopeless() bool {
	good, length := s.Quiet.Good-(s.Quiet.Discovered+1)/2, s.Quiet.Until.Sub(s.Quiet.Since)
	return !s.Proven && good >= firstPasses && length >= deafTime || good >= manyPasses && length >= day
}

// endQuiet is for when the source has heard a satellite.
func (e *Experience) endQuiet(s *source, at time.Time) {
	q := s.Quiet
	suspect := q.unlikely() || s.hopeless()
	if s.Quiet = (quiet{}); suspect {
		s.Yield.forget(q.Since)
		e.urgent = true
		return
	}
	for _, norad := range sortedIDs(q.Satellites) {
		sat, own := s.Satellites[norad], q.Satellites[norad]
		if sat == nil {
			continue
		}
		sat.Weight = sat.weightAfter(own.Exposure)
		for range min(own.Good, manyPasses) {
			sat.Unheard, sat.Surprise = sat.Unheard+1, sat.Surprise+sat.surprise()
			sat.count(false)
		}
		if s.Yield.Fallen.IsZero() {
			e.announceSilence(norad, sat, at)
		}
	}
}
