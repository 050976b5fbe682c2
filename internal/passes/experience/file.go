package experience

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
)

const (
	format = 1
	// saveEvery spares an SD card. What a crash loses is learnt again from the queue's passes.
	saveEvery = time.Hour
	// forgetAfter is for the sources and satellites that have had no pass, as after a change of name or id.
	forgetAfter = 365 * day
)

// Load reads a state folder's. With an error, the result is that of a new station, and can be used.
func Load(stateDir string) (*Experience, error) {
	e := &Experience{path: statefolder.Folder(stateDir).Experience()}
	err := statefile.ReadJSON(e.path, format, &e.memory)
	if e.readOnly = errors.Is(err, statefile.ErrNewerFormat); err != nil {
		e.memory = memory{}
	}
	e.repair()
	return e, err
}

// repair makes the maps that the file lacks, and mends what the planner could not go by.
func (m *memory) repair() {
	m.Format, m.Sources, m.Heard, m.Gone = format, withoutNil(m.Sources), made(m.Heard), made(m.Gone)
	for _, s := range m.Sources {
		s.Satellites, s.Quiet.Satellites = withoutNil(s.Satellites), withoutNil(s.Quiet.Satellites)
		for _, sat := range s.Satellites {
			sat.Weight, sat.Tries = min(max(sat.Weight, leastWeight), 1), max(sat.Tries, 0)
			sat.Hits = min(max(sat.Hits, 0), sat.Tries)
		}
	}
}

func made[K comparable, V any](m map[K]V) map[K]V {
	if m == nil {
		return map[K]V{}
	}
	return m
}

func withoutNil[K comparable, V any](m map[K]*V) map[K]*V {
	maps.DeleteFunc(m, func(_ K, v *V) bool { return v == nil })
	return made(m)
}

// CatchUp learns from the passes that were judged after the file was saved. With no file there
// are none, so deleting it makes a station start afresh.
func (e *Experience) CatchUp(q *queue.Queue, c *catalog.Catalog) error {
	if e.Saved.IsZero() {
		return nil
	}
	for p, err := range (passes.Query{Since: e.Saved.Add(-time.Minute)}).In(q) {
		if err != nil {
			return err
		}
		var frames []time.Time
		if p.Outcome == passes.Heard {
			frames = passes.FrameTimes(q, p.FrameFilter())
		}
		e.Learn(NewLesson(c, &p, frames))
	}
	return nil
}

// Recall is for a station with frames and no experience, as after an upgrade. It
// notes when each satellite was last heard, so that none is said never to have been.
func (e *Experience) Recall(q *queue.Queue) error {
	if !e.Saved.IsZero() {
		return nil
	}
	totals, err := q.Totals()
	for _, total := range slices.Backward(totals.Satellites) {
		for frame, err := range q.List(queue.Filter{NORAD: total.NORAD, NewestFirst: true}) {
			if err == nil && frame.NORAD != 0 && !frame.Replayed {
				e.mu.Lock()
				e.heard(e.source(frame.Origin), frame.NORAD, frame.Satellite, frame.Time)
				e.mu.Unlock()
			}
			break
		}
	}
	return err
}

// SaveIfDue writes the file if there is news, or if the last time is long ago.
func (e *Experience) SaveIfDue(now time.Time) error {
	e.mu.Lock()
	due := e.urgent || e.Saved.IsZero() || e.changed && now.Sub(e.Saved).Abs() >= saveEvery
	e.mu.Unlock()
	if !due {
		return nil
	}
	return e.Save(now)
}

// Save writes the file. Only one goroutine may save.
func (e *Experience) Save(now time.Time) error {
	e.mu.Lock()
	e.forgetBefore(now.Add(-forgetAfter))
	e.Saved, e.changed, e.urgent = now, false, false
	data, err := json.Marshal(&e.memory)
	e.mu.Unlock()
	if err != nil || e.readOnly {
		return err
	}
	if err = statefile.WritePlainly(e.path, data); err != nil {
		e.mu.Lock()
		e.changed = true
		e.mu.Unlock()
	}
	return err
}

func (m *memory) forgetBefore(t time.Time) {
	maps.DeleteFunc(m.Sources, func(_ string, s *source) bool { return s.Last.Before(t) && s.LastFrame.Before(t) })
	for _, s := range m.Sources {
		unused := func(_ int, sat *satellite) bool { return sat.Last.Before(t) && sat.Heard.Before(t) }
		maps.DeleteFunc(s.Satellites, unused)
		for _, g := range []*gauge{&s.Yield, &s.Signals} {
			maps.DeleteFunc(g.Usual, func(norad int, _ usual) bool { return s.Satellites[norad] == nil })
		}
	}
}
