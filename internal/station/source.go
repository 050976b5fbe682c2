package station

import (
	"context"
	"maps"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/linklog"
	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/internal/radio/sdr"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// A source is a radio that runs, with the rotator that points its antenna.
type source struct {
	settings config.Source
	radio    radio.Radio
	stop     func()
	ended    chan error // gets nil at the end of standard input, or why it cannot be read

	rotator *rotatorLink // nil if it has none; replaced only with Station.hearing and Station.mu held

	busy    atomic.Pointer[time.Time] // since when, while a frame is being handled
	repeats intake.Repeats
}

// A rotatorLink is a rotator that runs, for all the sources that name it.
type rotatorLink struct {
	*rotator.Rotator
	address     string
	azimuthOnly bool // Its elevation reads 0 wherever the satellite is.
	cancel      func()
}

func (r *rotatorLink) state() (none rotator.State) {
	if r == nil {
		return none
	}
	return r.State()
}

func (r *rotatorLink) stop() {
	if r != nil {
		r.cancel()
	}
}

// applySources leaves those sources and rotators running that have not changed.
func (s *Station) applySources(ctx context.Context, wanted []config.Source) {
	if s.sources == nil {
		s.endLeftovers()
	}
	rotators, next := s.applyRotators(ctx, wanted), map[string]*source{}
	for _, settings := range wanted {
		if old := s.sources[settings.Name]; old != nil && reflect.DeepEqual(old.settings, settings) {
			next[settings.Name] = old
		}
	}
	for name, old := range s.sources {
		if next[name] == nil {
			old.stop() // first, since a new one may want the same port
		}
	}
	s.hearing.Lock()
	defer s.hearing.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, settings := range wanted {
		if next[settings.Name] == nil {
			next[settings.Name] = s.startSource(ctx, settings)
		}
		next[settings.Name].rotator = rotators[settings.Name]
	}
	s.sources = next
}

// applyRotators returns each source's, with one link for each address.
func (s *Station) applyRotators(ctx context.Context, wanted []config.Source) map[string]*rotatorLink {
	bySource := map[string]*rotatorLink{}
	for _, settings := range wanted {
		if settings.Rotctld == "" || bySource[settings.Name] != nil {
			continue
		}
		link := &rotatorLink{address: settings.Rotctld}
		for _, sharer := range wanted {
			if config.SameAddress(sharer.Rotctld, link.address) {
				steers := sharer.Follow != nil && sharer.Follow.Steer
				link.azimuthOnly = link.azimuthOnly || steers && rotator.MechanicsOf(sharer.Follow.Rotator).AzimuthOnly()
				bySource[sharer.Name] = link
			}
		}
		for _, old := range s.sources {
			if old.rotator != nil && old.rotator.address == link.address {
				link.Rotator, link.cancel = old.rotator.Rotator, old.rotator.cancel
			}
		}
	}
	for _, old := range s.sources {
		kept := func(link *rotatorLink) bool { return link.Rotator == old.rotator.Rotator }
		if old.rotator != nil && !slices.ContainsFunc(slices.Collect(maps.Values(bySource)), kept) {
			old.rotator.stop()
		}
	}
	for _, settings := range wanted {
		if link := bySource[settings.Name]; link != nil && link.Rotator == nil {
			r, log := rotator.New(link.address), linklog.New(s.log, settings.Name, "rotctld", link.address)
			link.Rotator, link.cancel = r, wait.Background(ctx, func(ctx context.Context) { r.Run(ctx, log) })
		}
	}
	return bySource
}

func (s *Station) startSource(ctx context.Context, settings config.Source) *source {
	src := &source{settings: settings, ended: make(chan error, 1)}
	host := radio.Host{
		Revise:  func(since time.Time, revise func(*intake.Observation) bool) { s.revise(src, since, revise) },
		Hear:    func(o *intake.Observation, read time.Time) { s.hear(src, o, read) },
		Now:     func() time.Time { return s.clock.Now().Wall },
		Command: s.command, Log: s.log,
	}
	if settings.SDR != nil {
		src.radio = sdr.New(settings, host, statefolder.Folder(s.folder.path))
	} else {
		src.radio = radio.NewTNC(settings, host)
	}
	src.stop = wait.Background(ctx, func(ctx context.Context) {
		if err := src.radio.Run(ctx); ctx.Err() == nil {
			src.ended <- err
		}
	})
	return src
}

func (s *Station) command(args []string) *process.Command {
	command := radio.NewCommand(s.Config(), args)
	command.Simulate, command.Records = s.options.Simulate, s.Config().State().Processes()
	return command
}

// endLeftovers frees the receivers and ports that the programs of a killed daemon still hold.
func (s *Station) endLeftovers() {
	if n := process.EndLeftovers(s.Config().State().Processes()); n > 0 {
		s.log.Warn("ended " + display.Count(n, "program") + " that an earlier sidsd had left running")
	}
}

// inputEnded tells how standard input ended, if it is the only source.
func (s *Station) inputEnded() <-chan error {
	if len(s.sources) == 1 {
		for _, only := range s.sources {
			return only.ended
		}
	}
	return nil
}

// describeSource needs s.mu.
func (s *Station) describeSource(src *source, into *status.Source, now time.Time) {
	state := src.radio.State()
	into.Connected, into.Since, into.LastFrame = state.Connected, byClock(now, state.Since), byClock(now, state.LastFrame)
	into.Frames, into.Damaged, into.LastError = state.Frames, state.Damaged, errorText(state.Err)
	into.RigError, into.RotatorError = errorText(state.Rig.Err), errorText(src.rotator.state().Err)
	into.SDR = describeSDR(&state)
	if state.Ended {
		into.Address, into.Intermittent = src.settings.Address()+" (ended)", true
	}
	if f := s.followers[src.settings.Name]; f != nil && src.settings.Follow != nil {
		into.Follow = s.describeFollowing(f, src, &state, now)
	}
}
