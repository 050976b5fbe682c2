package intake

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

const (
	guessReach    = 7 * 24 * time.Hour // back from the latest unidentified frame
	severalPasses = 3
	// betweenPasses is longer than a low satellite's pass, and shorter than its absence.
	betweenPasses = 35 * time.Minute
	mostGuesses   = 5
	mostSenders   = 2000
	mostFrames    = 1500 // the latest, so that a busy APRS channel does not slow the status
)

// A Guess is the satellite that an unidentified sender probably is. It labels
// nothing. Its JSON fields are a promise.
type Guess struct {
	Sender string `json:"sender"`
	NORAD  int    `json:"norad"`
	Name   string `json:"name"`
	Frames int    `json:"frames"`
	Passes int    `json:"passes"`
	Advice string `json:"advice"`
}

// A senderHistory is what is known of one sender so far.
type senderHistory struct {
	frames, passes int
	last           time.Time
	fitting        []*catalog.Satellite // up at every one of its frames
}

// Likely finds the unidentified senders that were heard only while one satellite
// was up, over several passes. summary is q's.
func (r *Rules) Likely(q *queue.Queue, summary *queue.Summary) (guesses []Guess, err error) {
	latest := summary.LastHeld[queue.HoldUnidentified]
	if len(latest) == 0 {
		return nil, nil
	}
	now, trails := latest[0].Time, map[string]*senderHistory{}
	tracked := r.WithOrbits(slices.Collect(r.All()), now)
	tracked = slices.DeleteFunc(tracked, func(s *catalog.Satellite) bool { return s.IgnoreHorizon })
	if len(tracked) == 0 {
		return nil, nil
	}
	var newestFirst []*reception
	filter := queue.Filter{Held: queue.HoldUnidentified, Since: now.Add(-guessReach), NewestFirst: true}
	for record, err := range q.List(filter) {
		if err != nil {
			return nil, err
		}
		if newestFirst = append(newestFirst, r.hear(Stored(&record))); len(newestFirst) == mostFrames {
			break
		}
	}
	for _, h := range slices.Backward(newestFirst) {
		if h.header == nil || h.Approximate {
			continue
		}
		station, repeated := h.heardStation()
		sender := strings.ToUpper(station.Call)
		if trails[sender] == nil && len(trails) < mostSenders {
			trails[sender] = &senderHistory{fitting: tracked}
		}
		// A frame that asks to be repeated is ordinary APRS. Of a few mobiles, one will fit some satellite.
		if t := trails[sender]; t != nil && !repeated && slices.ContainsFunc(h.header.Path, ax25.Address.IsAlias) {
			t.fitting = nil
		} else if t != nil {
			t.add(h)
		}
	}
	for _, sender := range slices.Sorted(maps.Keys(trails)) {
		if t := trails[sender]; t.passes >= severalPasses && len(t.fitting) == 1 && !t.fitting[0].Excluded {
			guesses = append(guesses, t.guess(sender))
		}
	}
	slices.SortStableFunc(guesses, func(a, b Guess) int { return b.Passes - a.Passes })
	return guesses[:min(len(guesses), mostGuesses)], nil
}

func (t *senderHistory) add(h *reception) {
	newPass := h.Time.Sub(t.last) > betweenPasses
	if t.frames, t.last = t.frames+1, h.Time; newPass {
		t.passes++
	}
	var fitting []*catalog.Satellite
	for _, s := range t.fitting {
		// A satellite that stays up for hours would fit any station nearby.
		if h.mayHear(s) && h.height(s) >= low && (!newPass || h.heightAt(s, h.Time.Add(-betweenPasses)) == down) {
			fitting = append(fitting, s)
		}
	}
	t.fitting = fitting
}

func (t *senderHistory) guess(sender string) Guess {
	s := t.fitting[0]
	g := Guess{Sender: sender, NORAD: s.NORAD, Name: s.Name, Frames: t.frames, Passes: t.passes}
	match := "a match"
	if _, err := ax25.ParsePattern(sender); err == nil {
		match = fmt.Sprintf(`"match: {callsign: %s}"`, sender)
	}
	fix := fmt.Sprintf("give its entry in the config %s", match)
	if s.Discovered {
		fix = fmt.Sprintf(`add an entry under satellites with "norad: %d" and %s`, s.NORAD, match)
	}
	g.Advice = fmt.Sprintf(`%s is likely %s (%d): all its %d frames, over %d passes, `+
		`came while that satellite was up. If so, %s, and run "sidsd queue assign"`,
		sender, s.Name, s.NORAD, t.frames, t.passes, fix)
	return g
}
