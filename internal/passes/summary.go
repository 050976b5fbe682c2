package passes

import (
	"fmt"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/support/display"
)

// A Summary counts the passes of some time. Its JSON fields are a promise.
type Summary struct {
	Passes     int           `json:"passes"`
	Heard      int           `json:"heard"`
	Undecoded  int           `json:"undecoded"`
	Silent     int           `json:"silent"`
	Missed     int           `json:"missed"`
	Causes     map[Cause]int `json:"causes,omitempty"` // of those that were missed
	Frames     int           `json:"frames"`
	Satellites int           `json:"satellites"` // that were heard
}

// LastDay sums up the passes that ended in the 24 hours before now.
func LastDay(q *queue.Queue, now time.Time) (Summary, error) {
	s, heard := Summary{Causes: map[Cause]int{}}, map[int]bool{}
	for stored, err := range (Query{Since: now.Add(-24 * time.Hour), Until: now}).stored(q) {
		if err != nil {
			return s, err
		}
		s.Passes++
		switch Outcome(stored.Outcome) {
		case Heard:
			if stored.Frames == 0 { // They have been pruned. Reading each pass's details would be dear.
				stored.Frames = FromQueue(stored).Frames
			}
			heard[stored.NORAD] = true
			s.Heard, s.Frames, s.Satellites = s.Heard+1, s.Frames+stored.Frames, len(heard)
		case Undecoded:
			s.Undecoded++
		case Silent:
			s.Silent++
		case Missed:
			s.Missed++
			s.Causes[new(FromQueue(stored)).Cause()]++
		}
	}
	return s, nil
}

// String is like "9 passes: 3 heard (41 frames of 2 satellites), 5 silent, 1 missed (1 rig)".
func (s Summary) String() string {
	if s.Passes == 0 {
		return "no pass"
	}
	var parts, causes []string
	add := func(list *[]string, n int, what string) {
		if n > 0 {
			*list = append(*list, fmt.Sprint(n, " ", what))
		}
	}
	for _, cause := range Causes {
		add(&causes, s.Causes[cause], string(cause))
	}
	add(&parts, s.Heard,
		fmt.Sprintf("heard (%s of %s)", display.Count(s.Frames, "frame"), display.Count(s.Satellites, "satellite")))
	add(&parts, s.Undecoded, "undecoded")
	add(&parts, s.Silent, "silent")
	add(&parts, s.Missed, "missed ("+strings.Join(causes, ", ")+")")
	return Count(s.Passes) + ": " + strings.Join(parts, ", ")
}

// Count writes a number of passes, such as "1 pass" or "2 passes".
func Count(n int) string {
	if n == 1 {
		return "1 pass"
	}
	return fmt.Sprint(n, " passes")
}
