package intake

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
)

// Examine looks for neighbours in the recent frames. A frame shows one only if its callsign
// is a satellite's that has elements, so each callsign is looked for when that becomes so.
func (r *Rules) Examine(q *queue.Queue, now time.Time) error {
	n := r.Neighbours
	if n == nil {
		return nil
	}
	n.mu.Lock()
	before := n.examined
	n.mu.Unlock()
	var examined []string
	fresh := map[string]bool{}
	for callsign, satellite := range r.Callsigns() {
		if _, err := r.Orbit(satellite, now); err != nil || !r.Wanted(satellite) {
			continue
		}
		key := callsign + "/" + strconv.Itoa(satellite.NORAD)
		if _, known := slices.BinarySearch(before, key); !known {
			fresh[callsign] = true
		}
		examined = append(examined, key)
	}
	slices.Sort(examined)
	if examined = slices.Compact(examined); slices.Equal(examined, before) {
		return nil
	}
	if len(fresh) > 0 {
		if err := r.judgeAgain(q, now.Add(-neighbourLife), fresh); err != nil {
			return fmt.Errorf("cannot look for neighbours in the stored frames: %w", err)
		}
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.examined, n.examinedUnsaved = examined, true
	n.wake()
	return nil
}

// judgeAgain shows the rules the held frames of some callsigns, and changes none.
func (r *Rules) judgeAgain(q *queue.Queue, since time.Time, callsigns map[string]bool) error {
	for record, err := range q.List(queue.Filter{States: []queue.State{queue.Held}, Since: since}) {
		if err != nil {
			return err
		}
		h := r.hear(Stored(&record))
		if h.header == nil || h.weighTime() != nil {
			continue
		}
		station, _ := h.heardStation()
		if callsigns[strings.ToUpper(station.Call)] || callsigns[strings.ToUpper(h.header.Source.Call)] {
			h.discover()
		}
	}
	return nil
}
