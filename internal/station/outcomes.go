package station

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// outcomes is what has come of the station's passes.
type outcomes struct {
	*experience.Experience

	mu      sync.Mutex
	tallies map[int]*experience.Tally // by NORAD id, since the start
}

func (s *Station) loadExperience(stateDir string) {
	var err error
	s.outcomes.Experience, err = experience.Load(stateDir)
	s.outcomes.tallies = map[int]*experience.Tally{}
	s.warnOfPasses(err)
}

// recallExperience needs the queue. If that cannot be read, the log says so already.
func (s *Station) recallExperience() {
	_ = s.outcomes.Recall(s.queue)
	_ = s.outcomes.CatchUp(s.queue, s.Catalog())
}

func (s *Station) warnOfPasses(err error) {
	if err != nil {
		s.throttles.tasks.State(err.Error(), zap.WarnLevel, "passes: %v", err)
	}
}

// witnessPasses gives each pass its outcome and learns from it, until ctx ends.
func (s *Station) witnessPasses(ctx context.Context) {
	save := func(how func(time.Time) error) {
		if now, trusted := s.Now(); trusted {
			s.warnOfPasses(how(now))
		}
	}
	defer save(s.outcomes.Save)
	defer wait.Background(ctx, func(ctx context.Context) {
		wait.Every(ctx, time.Minute, func() { save(s.outcomes.SaveIfDue) })
	})()
	(&passes.Witness{
		Daemon: s, Recorder: s.watcher.Recorder, Queue: s.queue,
		Attendance: statefolder.Folder(s.folder.path).Attendance(),
		Equipment:  s.equipment, Background: s.outcomes.Background, Regards: s.outcomes.Regard,
		Judged: s.noteOutcome, Warn: s.warnOfPasses,
	}).Run(ctx)
}

func (s *Station) equipment(name string) *passes.Equipment {
	s.mu.Lock()
	defer s.mu.Unlock()
	src := s.sources[name]
	if src == nil {
		return nil
	}
	e := &passes.Equipment{
		Settings: &src.settings, Radio: src.radio.State(), Rotator: src.rotator.state(), Paused: s.Paused(),
	}
	if f := s.followers[name]; f != nil {
		e.Mechanics = f.Group.Rotator
	}
	return e
}

func (s *Station) noteOutcome(p *passes.Pass, frames []time.Time) {
	s.outcomes.Learn(experience.NewLesson(s.Catalog(), p, frames))
	s.outcomes.tally(p.NORAD, p.Name, func(t *experience.Tally) { t.Passes[p.Outcome]++ })

	level, what := zap.InfoLevel, string(p.Outcome)
	switch {
	case p.Outcome == passes.Heard:
		what += ", " + display.Count(p.Frames, "frame")
	case p.Cause() == passes.CauseStopped && p.Account.Listened == 0: // A week of them may come at once.
		level = zap.DebugLevel
	case p.Outcome == passes.Missed:
		what += ", because " + p.Advice()
	}
	s.log.Log(level, fmt.Sprintf("source %s: the pass of %s was %s", p.Source, p.Name, what),
		zap.String("event", "outcome"), zap.String("source", p.Source), zap.Int("norad", p.NORAD),
		zap.Int64("pass", p.ID), zap.String("outcome", string(p.Outcome)), zap.String("cause", string(p.Cause())))
}

// noteFrame takes one that has been stored, or has just got its satellite.
func (s *Station) noteFrame(r *queue.Record, first bool) {
	s.outcomes.Received(experience.Reception{
		Source: r.Origin, Time: r.Time, NORAD: r.NORAD, Name: r.Satellite, First: first,
	})
	if r.NORAD != 0 {
		s.outcomes.tally(r.NORAD, r.Satellite, func(t *experience.Tally) { t.Frames++ })
	}
}

func (o *outcomes) tally(norad int, name string, count func(*experience.Tally)) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.tallies[norad] == nil {
		o.tallies[norad] = &experience.Tally{NORAD: norad, Passes: map[passes.Outcome]int64{}}
	}
	o.tallies[norad].Name = name
	count(o.tallies[norad])
}

// Tallies returns one for each satellite that has been heard, or has had a pass since the start.
func (s *Station) Tallies() []experience.Tally {
	all := s.outcomes.LastHeard()
	s.outcomes.mu.Lock()
	defer s.outcomes.mu.Unlock()
	for norad, t := range s.outcomes.tallies {
		all[norad] = experience.Tally{
			NORAD: norad, Name: t.Name, LastHeard: all[norad].LastHeard, Frames: t.Frames, Passes: maps.Clone(t.Passes),
		}
	}
	return slices.Collect(maps.Values(all))
}

// SkyMaps returns where each source hears, for those that have listened to a living satellite.
func (s *Station) SkyMaps() []experience.SkyMap { return s.outcomes.SkyMaps(s.Config()) }
