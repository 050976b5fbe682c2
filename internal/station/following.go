package station

import (
	"context"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
)

// shownEntries is how much of the plan the status has.
const shownEntries = 8

// startFollowers gives each group of the config's sources a follower, once their radios run.
func (s *Station) startFollowers(ctx context.Context, cfg *config.Config) {
	bySource := map[string]*passes.Follower{}
	var followers []*passes.Follower
	for _, group := range passes.Groups(cfg) {
		group.Regards = s.outcomes.Regard
		f := &passes.Follower{
			Group: group, Daemon: s, Radios: map[string]radio.Radio{}, Recorder: s.watcher.Recorder, Log: s.log,
		}
		for _, member := range group.Sources {
			source := s.sources[member.Name]
			if f.Radios[member.Name], bySource[member.Name] = source.radio, f; group.Rotator != nil {
				f.Rotator = source.rotator.Rotator
			}
		}
		followers = append(followers, f)
	}
	s.stopFollowers = wait.Background(ctx, func(ctx context.Context) {
		var running sync.WaitGroup
		for _, f := range followers {
			running.Go(func() { f.Run(ctx) })
		}
		running.Wait()
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	s.followers = bySource
}

// describeFollowing sets what the schedule wants beside what radio and rotator say.
func (s *Station) describeFollowing(f *passes.Follower, src *source, state *radio.State, now time.Time) *status.Follow {
	outlook := f.Outlook(src.settings.Name, shownEntries)
	into := &status.Follow{State: outlook.Doing, Plan: outlook.Plan, CommandSince: byClock(now, state.CommandSince)}
	into.CommandError = errorText(state.CommandErr)
	for _, channel := range state.Channels {
		into.Channels = append(into.Channels, status.Channel{
			NORAD: channel.NORAD, Pass: f.Recorder.At(src.settings.Name, channel.NORAD, now),
			Confirmed: channel.Unconfirmed == "", Lapse: channel.Unconfirmed,
		})
	}
	var look track.Look
	following := false
	if c := outlook.Channel; c != nil {
		var err error
		look, err = c.Station.Look(c.Orbit, now)
		following = err == nil
	}
	if dial := state.Rig.Near(time.Now()); dial != 0 && src.settings.Follow.Tune {
		into.Rig = &status.RigState{Frequency: dial + src.settings.RigOffset, Transmitting: state.Rig.Transmitting}
		if following {
			into.Rig.Wanted = look.Doppler(outlook.Channel.Downlink)
			into.Rig.Error = new(into.Rig.Frequency - into.Rig.Wanted)
		}
	}
	if antenna, read := src.rotator.state().Near(time.Now()); read && f.Group.Rotator != nil {
		into.Antenna = &status.AntennaState{Direction: direction(antenna)}
		if following {
			into.Antenna.Wanted = new(direction(rotator.Toward(look)))
			into.Antenna.Error = new(display.Hundredths(float64(f.Group.Rotator.Miss(antenna, rotator.Toward(look)))))
		}
	}
	return into
}

func direction(p rotator.Position) status.Direction {
	return status.Direction{
		Azimuth: display.Hundredths(float64(p.Azimuth)), Elevation: display.Hundredths(float64(p.Elevation)),
	}
}
