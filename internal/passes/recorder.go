package passes

import (
	"slices"
	"sync"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/sky/directory"
)

// A Store keeps passes, as a *queue.Queue does.
type Store interface {
	// AddPass stores or replaces a pass, and never waits for the disk.
	AddPass(queue.Pass)
	RecentPasses(n int) ([]queue.Pass, error)
}

// A Recorder gives each pass its id and its one record, however often it is begun: after a
// pause, a reload, a crash, or with new elements. It is safe for concurrent use.
type Recorder struct {
	store Store

	mu     sync.Mutex
	latest map[listener]*Pass
	lastID int64
}

// A listener is one source on one satellite.
type listener struct {
	source string
	norad  int
}

// NewRecorder reads the passes that may still be under way. It works even if that fails.
func NewRecorder(store Store) (*Recorder, error) {
	const enough = 500 // more than a day of a busy station's
	r := &Recorder{store: store, latest: map[listener]*Pass{}}
	recent, err := store.RecentPasses(enough)
	for _, stored := range slices.Backward(recent) {
		r.latest[listener{stored.Origin, stored.NORAD}], r.lastID = new(FromQueue(stored)), stored.ID
	}
	return r, err
}

// Begin records a pass that is under way or about to be, and returns its id.
func (r *Recorder) Begin(p Pass, now time.Time) int64 {
	p.Start, p.End = p.Start.Truncate(time.Millisecond).UTC(), p.End.Truncate(time.Millisecond).UTC()
	r.mu.Lock()
	defer r.mu.Unlock()
	old := r.begun(&p)
	if old == nil {
		// Ids follow the clock, so that they stay apart even if the queue cannot be read or is lost.
		r.lastID = max(r.lastID+1, now.Unix())
		p.ID = r.lastID
	} else if p.continues(old, now); p.stored() == old.stored() {
		return p.ID
	}
	r.latest[listener{p.Source, p.NORAD}] = &p
	r.store.AddPass(p.stored())
	return p.ID
}

// begun finds the record of the same pass, also under an id that has been corrected since.
func (r *Recorder) begun(p *Pass) *Pass {
	if old := r.latest[listener{p.Source, p.NORAD}]; old != nil && old.overlaps(p) {
		return old
	}
	for key, old := range r.latest {
		renumbered := directory.IsTemporary(old.NORAD) || slices.Equal(old.Elements, p.Elements)
		if old.Source == p.Source && old.Name == p.Name && renumbered && old.overlaps(p) {
			delete(r.latest, key)
			return old
		}
	}
	return nil
}

// continues makes p the next version of an earlier record. What is past stays as it was.
func (p *Pass) continues(old *Pass, now time.Time) {
	if p.ID = old.ID; old.Start.Before(now) {
		p.Start = old.Start
	}
	if p.End.Sub(old.End).Abs() < time.Second { // Each search ends a few milliseconds elsewhere.
		p.End, p.MaxElevation = old.End, old.MaxElevation
	}
	used := slices.Clone(old.Elements)
	for _, set := range p.Elements {
		if len(used) == 0 || used[len(used)-1] != set {
			used = append(used, set)
		}
	}
	p.Elements = used[max(len(used)-mostElements, 0):]
}

// Cut ends a source's pass of a satellite now, if it was to last longer.
func (r *Recorder) Cut(source string, norad int, now time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if p := r.latest[listener{source, norad}]; p != nil && now.Before(p.End) {
		p.End = later(p.Start, now.Truncate(time.Millisecond).UTC())
		r.store.AddPass(p.stored())
	}
}

// At returns the id of a source's latest pass of a satellite if t is in it, or else 0.
func (r *Recorder) At(source string, norad int, t time.Time) int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	if p := r.latest[listener{source, norad}]; p != nil && p.holds(t) {
		return p.ID
	}
	return 0
}
