package simulation

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/passes"
)

// A Spell is a stretch of time in which one thing kept a station from hearing.
type Spell struct {
	Cause    passes.Cause
	From, To time.Time
}

// Truth returns the outcome that a pass should have, from what a story knows: its spells, which do not
// overlap, and whether a frame or at least a signal reached the station. The form is "missed rig".
func Truth(p *passes.Pass, spells []Spell, frame, signal bool) string {
	var all, most time.Duration
	var main passes.Cause
	byCause := map[passes.Cause]time.Duration{}
	for _, s := range spells {
		lost := max(min(s.To.Sub(p.Start), p.End.Sub(p.Start))-max(s.From.Sub(p.Start), 0), 0)
		if all, byCause[s.Cause] = all+lost, byCause[s.Cause]+lost; byCause[s.Cause] > most {
			main, most = s.Cause, byCause[s.Cause]
		}
	}
	switch {
	case frame:
		return string(passes.Heard)
	case all > p.End.Sub(p.Start)/2:
		return fmt.Sprint(passes.Missed, " ", main)
	case signal:
		return string(passes.Undecoded)
	}
	return string(passes.Silent)
}

// A Score compares the outcomes that passes were given with the truth.
type Score struct {
	Right, Wrong int
	Whitewashed  int // faulty, and called silent
	Truths       map[string]int
}

// Add takes one pass.
func (s *Score) Add(t *testing.T, p *passes.Pass, truth string) {
	given := string(p.Outcome)
	if p.Outcome == passes.Missed {
		given += " " + string(p.Cause())
	}
	if s.Truths == nil {
		s.Truths = map[string]int{}
	}
	if s.Truths[truth]++; given == truth {
		s.Right++
		return
	}
	if s.Wrong++; p.Outcome == passes.Silent && !slices.Contains(passes.Outcomes, passes.Outcome(truth)) {
		s.Whitewashed++
	}
	t.Logf("%s at %v for %v is %q, and should be %q: %+v", p.Name, p.Start, p.End.Sub(p.Start), given, truth, p.Account)
}

// Check fails a test unless 95 % are right, no faulty pass is silent, and each of some truths has occurred.
func (s *Score) Check(t *testing.T, truths ...string) {
	t.Logf("%d right, %d wrong, %d faulty and called silent; the truth was %v", s.Right, s.Wrong, s.Whitewashed,
		s.Truths)
	if s.Wrong*20 > s.Right+s.Wrong || s.Whitewashed > 0 {
		t.Error("too many are wrong")
	}
	for _, truth := range truths {
		if s.Truths[truth] == 0 {
			t.Errorf("no pass was %s", truth)
		}
	}
}
