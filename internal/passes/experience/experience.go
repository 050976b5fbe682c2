// Package experience is what a station has learnt from its passes: whether it still hears as it
// used to, news of satellites, where in the sky it hears, and which satellites are worth its time.
//
//	frames ─ Received ─┐              ┌─ Troubles, for the status
//	                   ├─ Experience ─┼─ News
//	passes ─ Learn ────┘              ├─ SkyMaps
//	                                  └─ Regards, for the schedule
//
// One silent pass cannot tell a dead satellite from a dead antenna. So a source's silent passes are
// kept apart, as its quiet, until it hears any satellite. If the quiet was too unlikely to be chance,
// the fault was the station's and those passes are forgotten. Otherwise they count against their satellites.
package experience

import (
	"cmp"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/passes"
)

const day = 24 * time.Hour

// An Experience is one station's. It is safe for concurrent use, and never waits for the disk except to load and save.
type Experience struct {
	path     string
	readOnly bool // a newer sidsd wrote the file

	mu sync.Mutex
	memory
	changed, urgent bool // since it was saved; urgent if a crash would repeat news
}

// memory is what is stored. Its JSON is the file's format.
type memory struct {
	Format  int
	Saved   time.Time
	Sources map[string]*source
	// Heard is when each satellite was last heard, by any source.
	Heard    map[int]time.Time
	Gone     map[int]bool // there has been news that it is silent
	News     []News
	LastNews int64
}

type source struct {
	First, Last time.Time // its first pass's start, and its latest's end
	Heard       time.Time `json:",omitzero"` // its last frame of any satellite
	LastFrame   time.Time `json:",omitzero"` // of anybody
	Proven      bool      `json:",omitzero"` // it has had a pass that was heard
	// SilentPasses are those over 10° that it has listened to since its last frame.
	SilentPasses int `json:",omitzero"`

	Satellites     map[int]*satellite
	Quiet          quiet  `json:",omitzero"`
	Missed         missed `json:",omitzero"`
	Yield, Signals gauge  `json:",omitzero"`
	Sky            sky    `json:",omitzero"`
}

// A satellite is one as a source knows it.
type satellite struct {
	Name     string
	LastPass int64     // the id of the latest that it has learnt from
	Last     time.Time // when that ended
	Heard    time.Time `json:",omitzero"`
	Tried    time.Time `json:",omitzero"` // the end of the latest pass that gave it a fair chance

	// Tries count its good passes and those that were heard, and Hits the latter. Both fade.
	Tries, Hits float64 `json:",omitzero"`
	Weight      float64
	// Unheard counts the good passes that were silent since it was last heard, and Surprise is theirs.
	Unheard  int     `json:",omitzero"`
	Surprise float64 `json:",omitzero"`
	// Undecoded counts the passes with a strong signal and no frame, while it has never been heard.
	Undecoded      int       `json:",omitzero"`
	UndecodedSince time.Time `json:",omitzero"`
	Configured     bool      `json:",omitzero"`
}

// New returns the experience of a station that has none, and keeps it in memory only.
func New() *Experience {
	e := &Experience{readOnly: true}
	e.repair()
	return e
}

func (e *Experience) source(name string) *source {
	if e.Sources[name] == nil {
		e.Sources[name] = &source{Satellites: map[int]*satellite{}}
	}
	return e.Sources[name]
}

func (s *source) satellite(norad int, name string) *satellite {
	if s.Satellites[norad] == nil {
		s.Satellites[norad] = &satellite{Weight: untriedWeight}
	}
	s.Satellites[norad].Name = name
	return s.Satellites[norad]
}

// A Reception is one frame that a source has just given.
type Reception struct {
	Source string
	Time   time.Time
	NORAD  int // 0 if it is held
	Name   string
	First  bool // the station has never had a frame of that satellite
}

// Received takes in a frame. Any at all shows that the modem works, and a satellite's that the antenna does.
func (e *Experience) Received(r Reception) {
	e.mu.Lock()
	defer e.mu.Unlock()
	s := e.source(r.Source)
	if s.LastFrame, s.SilentPasses, e.changed = r.Time, 0, true; r.NORAD == 0 {
		return
	}
	if r.First {
		e.announce(r.Time, "first_heard", r.NORAD, r.Name, "was heard for the first time")
	}
	e.heard(s, r.NORAD, r.Name, r.Time)
}

func (e *Experience) heard(s *source, norad int, name string, at time.Time) {
	sat := s.satellite(norad, name)
	if at.Before(sat.Heard) && sat.Heard.Sub(at) < day { // By more than that, the clock was wrong.
		return
	}
	e.announceReturn(norad, sat, at)
	if sat.Heard = at; at.After(e.Heard[norad]) {
		e.Heard[norad] = at
	}
	if at.After(s.Heard) || s.Heard.Sub(at) >= day {
		e.endQuiet(s, at)
		s.Heard = at
	}
	sat.Unheard, sat.Surprise, sat.Undecoded, sat.Weight = 0, 0, 0, max(sat.Weight, untriedWeight)
}

// Learn takes in a pass that has its outcome. It ignores one that it has had.
func (e *Experience) Learn(l *Lesson) {
	l.survey()
	e.mu.Lock()
	defer e.mu.Unlock()
	s := e.source(l.Source)
	sat := s.satellite(l.NORAD, l.Name)
	unattended := l.Outcome == passes.Missed && l.Account.Listened == 0 && l.Cause() == passes.CauseStopped
	if unattended || !l.End.After(sat.Last) && l.ID <= sat.LastPass {
		return
	}
	e.changed, sat.LastPass, sat.Last, sat.Configured = true, l.ID, l.End, l.Configured
	s.First, s.Last = cmp.Or(s.First, l.Start), l.End
	s.Missed.note(l)
	if l.countsAsSilent() && s.LastFrame.Before(l.Start) {
		s.SilentPasses++
	}
	if l.Outcome == passes.Missed {
		return
	}
	if l.exposure >= fairChance {
		sat.Tried = l.End
	}
	switch {
	case l.Outcome == passes.Heard:
		if last := l.lastFrame(); last.After(s.LastFrame) { // Received has not had it, as after a crash.
			s.LastFrame, s.SilentPasses = last, 0
		}
		e.heard(s, l.NORAD, l.Name, l.lastFrame())
		s.Proven = true
		sat.count(true)
		sat.Weight += (1 - sat.Weight) * heardGain
	case l.Account.Held > 0: // They may be its frames.
		return
	default:
		s.Quiet.add(l, sat)
		e.noteUndecoded(l, sat)
	}
	s.measure(l, sat)
	s.chart(l, sat)
}

// count adds a try. Those before it fade, so that about the last twenty show.
func (s *satellite) count(hit bool) {
	const fading = 0.95
	if s.Tries, s.Hits = s.Tries*fading+1, s.Hits*fading; hit {
		s.Hits++
	}
}

// chance is how likely a good pass is to be heard, with some doubt while there have been few.
func (s *satellite) chance() float64 { return min(s.Hits/(s.Tries+1), 0.9) }

// Background returns when a pass's source last heard its satellite, and any.
func (e *Experience) Background(p *passes.Pass) (b passes.Background) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if s := e.Sources[p.Source]; s != nil {
		if b.AnyHeard = s.Heard; s.Satellites[p.NORAD] != nil {
			b.SatelliteHeard = s.Satellites[p.NORAD].Heard
		}
	}
	return b
}

// SilentPasses counts the passes over 10° that a source has listened to since its last frame.
func (e *Experience) SilentPasses(source string) int {
	e.mu.Lock()
	defer e.mu.Unlock()
	if s := e.Sources[source]; s != nil {
		return s.SilentPasses
	}
	return 0
}
