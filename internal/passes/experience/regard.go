package experience

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
)

const (
	// A satellite's weight in the schedule lies between these. One that has not been tried is worth half a living one.
	leastWeight, untriedWeight = 0.02, 0.5
	// heardGain is how much of the way to 1 a pass that is heard takes the weight.
	heardGain = 0.7
	// fullTry is the exposure beyond which a silent pass says no more.
	fullTry = 4 * time.Minute

	// longestRest is how long a silent satellite goes untried. It allows two trials
	// in a week, since one may be lost to another satellite, or to fading.
	longestRest = 3 * day
	// restedWeight is what a rest adds, so that the time which the living leave goes round the silent.
	restedWeight = 0.08
)

// weightAfter returns the weight after so much silence. One that has been heard gets more patience.
func (s *satellite) weightAfter(silence time.Duration) float64 {
	kept := 0.2 + 0.55*s.chance()
	return max(s.Weight*math.Pow(kept, float64(max(silence, 0))/float64(fullTry)), leastWeight)
}

// Regard is a passes.Regards.
func (e *Experience) Regard(source string, norad int, now time.Time) passes.Regard {
	e.mu.Lock()
	defer e.mu.Unlock()
	s := e.Sources[source]
	if s == nil || s.First.IsZero() {
		return passes.Regard{Weight: untriedWeight}
	}
	// On its first day a source gets round most satellites by itself.
	settled := s.Last.Sub(s.First) >= day
	sat := s.Satellites[norad]
	if sat == nil {
		return passes.Regard{Weight: untriedWeight, Due: settled, Why: "not tried yet"}
	}
	weight, unheard := sat.Weight, sat.Unheard
	if own := s.Quiet.Satellites[norad]; own != nil && !s.Quiet.unlikely() && !s.hopeless() {
		weight, unheard = sat.weightAfter(own.Exposure), unheard+own.Good
	}
	// One silent pass may be bad luck, so the first rests are short.
	rest, allowed := max(now.Sub(sat.Tried), 0), min(day<<min(max(unheard-1, 0), 8), longestRest)
	if unheard == 0 && !sat.Tried.IsZero() {
		allowed = longestRest
	}
	r := passes.Regard{Weight: min(weight+restedWeight*min(float64(rest)/float64(longestRest), 1), 1)}
	switch r.Due = settled && rest >= allowed; {
	case unheard > 0 && sat.Heard.IsZero():
		r.Why = fmt.Sprintf("never heard, in %s", goodPasses(unheard))
	case unheard > 0:
		r.Why = fmt.Sprintf("heard %s ago, and silent in %s since", display.Span(now.Sub(sat.Heard).Abs()),
			goodPasses(unheard))
	case !sat.Heard.IsZero():
		r.Why = fmt.Sprintf("heard %s ago", display.Span(now.Sub(sat.Heard).Abs()))
	case sat.Tried.IsZero():
		r.Weight, r.Why = weight, "not tried yet"
	default:
		r.Why = "not heard yet"
	}
	return r
}

func goodPasses(n int) string { return strings.Replace(passes.Count(n), " ", " good ", 1) }
