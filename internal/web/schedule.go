package web

import (
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/track"
)

const (
	reach        = 24 * time.Hour // of a schedule, each way
	scheduleLife = time.Hour
	// With so many satellites, a few hours have passes enough.
	crowd, crowdedReach = 100, 3 * time.Hour
)

// A schedule has the passes around one moment, in order of rising.
type schedule struct {
	cfg        *config.Config
	orbits     *elements.Catalog
	at         time.Time
	satellites []*config.Satellite
	used       []track.Orbit // by satellite; nil for one without elements
	passes     []pass
}

type pass struct {
	track.Pass
	satellite *config.Satellite
	orbit     track.Orbit
}

// followed returns the satellites whose passes the page shows: the configured
// ones and those that were heard, or until there is one, all that could be.
func followed(cfg *config.Config, tally heard) []*config.Satellite {
	var ids []int
	for _, s := range tally.Satellites {
		ids = append(ids, s.NORAD)
	}
	slices.Sort(ids)
	if satellites := cfg.Followed(ids); len(satellites) > 0 {
		return satellites
	}
	return cfg.Discoverable()
}

func newSchedule(cfg *config.Config, orbits *elements.Catalog, satellites []*config.Satellite, now time.Time) *schedule {
	s := &schedule{cfg: cfg, orbits: orbits, at: now, satellites: satellites, used: orbitsAt(satellites, orbits, now)}
	each := reach
	if len(satellites) > crowd {
		each = crowdedReach
	}
	for _, satellite := range satellites {
		s.passes = append(s.passes, s.around(satellite, now, each)...)
	}
	slices.SortStableFunc(s.passes, func(a, b pass) int { return a.AOS.Compare(b.AOS) })
	return s
}

func orbitsAt(satellites []*config.Satellite, orbits *elements.Catalog, t time.Time) []track.Orbit {
	used := make([]track.Orbit, len(satellites))
	for i, satellite := range satellites {
		if orbit, err := orbits.Orbit(satellite, t); err == nil {
			used[i] = orbit
		}
	}
	return used
}

// holds is false after a reload, new elements, a first reception, or a step of the clock.
func (s *schedule) holds(cfg *config.Config, orbits *elements.Catalog, satellites []*config.Satellite, now time.Time) bool {
	return s.cfg == cfg && now.Round(0).Sub(s.at).Abs() < scheduleLife &&
		slices.Equal(s.satellites, satellites) && slices.Equal(s.used, orbitsAt(satellites, orbits, now))
}

// around ignores missing and decayed elements, which the report tells of.
func (s *schedule) around(satellite *config.Satellite, t time.Time, each time.Duration) (passes []pass) {
	orbit, err := s.orbits.Orbit(satellite, t)
	if err != nil {
		return nil
	}
	found, _ := s.cfg.Station.Position.Passes(orbit, t.Add(-each), t.Add(each))
	for _, p := range found {
		passes = append(passes, pass{p, satellite, orbit})
	}
	return passes
}

// next lists the first n passes that are not over.
func (s *schedule) next(now time.Time, n int) []passes.Pass {
	next := []passes.Pass{}
	for _, p := range s.passes {
		if len(next) < n && !p.over(now) {
			next = append(next, s.view(p))
		}
	}
	return next
}

func (s *schedule) view(p pass) passes.Pass {
	return passes.New(p.satellite, s.cfg.Station.Position, p.orbit, p.Pass)
}

func (p pass) over(now time.Time) bool { return !p.LOS.IsZero() && p.LOS.Before(now) }

// span is the part of a pass that is drawn. A satellite that does not rise or
// does not set gets an hour on that side.
func (p pass) span(now time.Time) (from, to time.Time) {
	if p.over(now) {
		now = p.LOS
	}
	if from = p.AOS; from.IsZero() {
		from = now.Add(-time.Hour)
	}
	if to = p.LOS; to.IsZero() {
		to = now.Add(time.Hour)
	}
	return from, to
}
