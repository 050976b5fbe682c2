package passes

import (
	"cmp"
	"errors"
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
	OpenPasses() ([]queue.Pass, error)
}

// A Recorder gives each pass its id and its one record, however often it is begun: after a
// pause, a reload, a crash, or with new elements. It is safe for concurrent use.
type Recorder struct {
	store Store

	mu     sync.Mutex
	latest map[listener]*Pass
	open   map[int64]*Pass // by id: those that are still to be judged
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
	r := &Recorder{store: store, latest: map[listener]*Pass{}, open: map[int64]*Pass{}}
	recent, err := store.RecentPasses(enough)
	open, openErr := store.OpenPasses()
	for _, stored := range slices.Concat(recent, open) {
		p, key := new(FromQueue(stored)), listener{stored.Origin, stored.NORAD}
		if r.lastID = max(r.lastID, p.ID); p.Outcome == "" {
			r.open[p.ID] = p
		}
		// A pass that was filled in has a later id than its successors.
		if old := r.latest[key]; old == nil || !p.Start.Before(old.Start) {
			r.latest[key] = p
		}
	}
	return r, errors.Join(err, openErr)
}

// newID follows the clock, so that ids stay apart even if the queue cannot be read or is lost.
func (r *Recorder) newID(now time.Time) int64 {
	r.lastID = max(r.lastID+1, now.Unix())
	return r.lastID
}

// Begin records a pass that is under way or about to be, and returns its id.
func (r *Recorder) Begin(p Pass, now time.Time) int64 {
	p.Start, p.End = p.Start.Truncate(time.Millisecond).UTC(), p.End.Truncate(time.Millisecond).UTC()
	r.mu.Lock()
	defer r.mu.Unlock()
	old := r.begun(&p)
	if old == nil {
		p.ID = r.newID(now)
	} else if p.continues(old, now); p.stored() == old.stored() {
		return p.ID
	}
	r.latest[listener{p.Source, p.NORAD}] = &p
	if p.Outcome == "" {
		r.open[p.ID] = &p
	}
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
	if p.Frames, p.Account = old.Frames, old.Account; !p.End.After(now) {
		p.Outcome = old.Outcome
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

// count adds a frame to the pass that At would return. One that comes after the pass was
// judged to have none has it judged again.
func (r *Recorder) count(source string, norad int, t time.Time) int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	p := r.latest[listener{source, norad}]
	if p == nil || !p.holds(t) {
		return 0
	}
	if p.Frames++; p.Outcome != Heard {
		r.open[p.ID] = p
	}
	p.Account.Frames = p.Frames
	return p.ID
}

// unjudged returns a copy of each pass that has started and is still to be judged, the earliest end first.
func (r *Recorder) unjudged(now time.Time) (started []Pass) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, p := range r.open {
		if !p.Start.After(now) {
			started = append(started, *p)
		}
	}
	slices.SortFunc(started, func(a, b Pass) int { return cmp.Or(a.End.Compare(b.End), cmp.Compare(a.ID, b.ID)) })
	return started
}

// amend changes a pass that is still to be judged, and stores it if change says so. The
// change must replace Account.Lost and not write to it, since copies share it.
func (r *Recorder) amend(id int64, change func(*Pass) (store bool)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if p := r.open[id]; p != nil && change(p) {
		if r.store.AddPass(p.stored()); p.Outcome != "" {
			delete(r.open, id)
		}
	}
}

// addPast stores a pass that is over and has its outcome, unless it has been begun meanwhile.
func (r *Recorder) addPast(p *Pass, now time.Time) (added bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if old := r.latest[listener{p.Source, p.NORAD}]; old != nil && old.overlaps(p) {
		return false
	}
	p.ID = r.newID(now)
	r.store.AddPass(p.stored())
	return true
}
