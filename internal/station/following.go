package station

import (
	"context"
	"os"
	"reflect"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/station/follow"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// following is the station's followers.
type following struct {
	bySource atomic.Pointer[map[string]*follow.Follower]
	paused   atomic.Bool
	cancel   func() // nil until they have run; only Run's goroutine uses it
}

// of returns a source's follower, or nil.
func (f *following) of(source string) *follow.Follower {
	if all := f.bySource.Load(); all != nil {
		return (*all)[source]
	}
	return nil
}

// stop returns when every pass's command has ended.
func (f *following) stop() {
	if f.cancel != nil {
		f.cancel()
	}
}

// setFollowers ends all commands, and makes a config's followers. One whose settings
// are the same is kept, so that rig and antenna carry on while it plans again. A new
// one sets nothing until it is run, by when the old config's links are gone.
func (s *Station) setFollowers(cfg *config.Config) (followers []*follow.Follower) {
	s.following.stop()
	bySource := map[string]*follow.Follower{}
	for _, group := range follow.Groups(cfg) {
		f := s.following.of(group.Radios[0].Name)
		if f == nil || !reflect.DeepEqual(f.Group, group) {
			f = follow.New(group, world{s}, s.log)
		}
		followers = append(followers, f)
		for _, radio := range group.Radios {
			bySource[radio.Name] = f
		}
	}
	s.following.bySource.Store(&bySource)
	return followers
}

func (s *Station) runFollowers(ctx context.Context, followers []*follow.Follower) {
	if len(followers) == 0 {
		return
	}
	s.readPause() // before anything can move
	s.following.cancel = wait.Background(ctx, func(ctx context.Context) {
		var running sync.WaitGroup
		for _, f := range followers {
			running.Go(func() { f.Run(ctx) })
		}
		wait.Every(ctx, follow.Cycle, s.readPause)
		running.Wait()
	})
}

func (s *Station) readPause() {
	switch paused := follow.IsPaused(s.dir); {
	case s.following.paused.Swap(paused) == paused:
	case paused:
		s.log.Warn("following: " + status.PausedFollowing)
	default:
		s.log.Info("following: resumed")
	}
}

// world is the station as a follow.World.
type world struct{ *Station }

func (w world) Now() (time.Time, bool) {
	trusted := w.clockTrusted() // first, because only a later reading is sure to be right
	return w.clock.Now().Wall.Round(0), trusted
}

func (w world) Paused() bool { return w.following.paused.Load() }

func (w world) Targets(g *follow.Group, now time.Time) []follow.Target {
	p := w.current.Load()
	return g.Targets(p.known, p.orbits, now)
}

func (w world) Environment() []string {
	var secrets []string
	for _, destination := range w.Config().Destinations {
		secrets = append(secrets, destination.TokenEnv)
	}
	return process.Environment(os.Environ(), secrets)
}
