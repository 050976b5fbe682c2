package status

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake/frameview"
)

// A HeldFrame stands for the frames that are held on the same evidence.
type HeldFrame struct {
	ID      int64      `json:"id"`
	Held    queue.Hold `json:"held"`
	Detail  string     `json:"detail"`
	Release string     `json:"release"`
}

// lastHeld picks a few frames for each reason, whose details differ in more than
// their numbers.
func lastHeld(byReason map[queue.Hold][]queue.Record) (frames []HeldFrame) {
	const causesShown = 4
	for _, reason := range slices.Sorted(maps.Keys(byReason)) {
		causes := map[string]bool{}
		for _, record := range byReason[reason] {
			cause := strings.Join(strings.FieldsFunc(record.Detail, unicode.IsDigit), "")
			if !causes[cause] && len(causes) < causesShown {
				causes[cause] = true
				frames = append(frames, HeldFrame{record.ID, reason, record.Detail, frameview.Release(&record)})
			}
		}
	}
	return frames
}
