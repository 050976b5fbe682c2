package station

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/delivery"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/internal/telemetry/definitions"
)

type reload struct {
	load func() (*config.Config, error)
	done chan error
}

// Reload switches a running station to the config that load returns. Links and
// destinations that have not changed are not disturbed, and if anything is
// wrong with the new config, nothing is.
func (s *Station) Reload(ctx context.Context, load func() (*config.Config, error)) error {
	request := reload{load, make(chan error, 1)}
	select {
	case s.reloads <- request:
		return <-request.done
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *Station) reload(ctx context.Context, load func() (*config.Config, error), tasks *sync.WaitGroup) error {
	old := s.Config()
	next, err := s.prepare(ctx, load)
	s.mu.Lock()
	s.reloadErr = err
	s.mu.Unlock()
	if err != nil {
		for line := range strings.Lines(err.Error()) {
			s.log.Error("not reloaded, so the old config stays in use: " + strings.TrimSpace(line))
		}
		return err
	}
	s.apply(ctx, next, tasks)
	cfg := next.rules.Config
	if cfg.Log != old.Log || cfg.HTTP != old.HTTP {
		s.log.Warn("the changes under log and http take effect at the next restart")
	}
	s.log.Info("reloaded " + cfg.Path)
	return nil
}

// prepare reads the new config and the files that it names. One may be a pipe, or
// on a share that has gone, so the reading is left behind if it takes too long.
func (s *Station) prepare(ctx context.Context, load func() (*config.Config, error)) (*plan, error) {
	const limit = 20 * time.Second
	var next *plan
	done := make(chan error, 1)
	go func() {
		cfg, err := load()
		if err == nil && cfg.StateDir != s.dir {
			err = errors.New("state_dir can only be changed by a restart")
		}
		if err == nil {
			next, err = s.plan(cfg)
		}
		done <- err
	}()
	select {
	case err := <-done:
		return next, err
	case <-time.After(limit):
		return nil, fmt.Errorf("the config, or a file that it names, could not be read within %v; check that they are plain files on a working disk", limit)
	case <-ctx.Done():
		return nil, errors.New("sidsd is stopping")
	}
}

// A plan is a config with all the preparation done that can fail.
type plan struct {
	known        *directory.Completed
	rules        *intake.Rules
	orbits       *elements.Catalog
	decoders     *definitions.Library
	warnings     []error
	destinations map[string]*delivery.Destination
	reporters    reporters
}

func (s *Station) plan(cfg *config.Config) (*plan, error) {
	p := &plan{destinations: map[string]*delivery.Destination{}, reporters: reporters{}}
	s.setSky(p, directory.Complete(cfg))
	p.decoders = definitions.NewLibrary(cfg.Decoders, cfg.StateDir, s.warnOfDecoder)
	var mistakes error
	for _, settings := range cfg.Destinations {
		destination, err := delivery.New(settings, s.log)
		p.destinations[settings.Name], mistakes = destination, errors.Join(mistakes, err)
	}
	for _, settings := range cfg.Reporters {
		reporter, err := newReporter(settings, cfg.Station)
		p.reporters[settings.Name], mistakes = reporter, errors.Join(mistakes, err)
	}
	return p, mistakes
}

func (s *Station) apply(ctx context.Context, p *plan, tasks *sync.WaitGroup) {
	for _, warning := range p.warnings {
		s.throttles.tasks.Event(zap.WarnLevel, "elements: %v", warning)
	}
	s.logDirectory(p.known)
	s.stopSky()
	s.current.Store(p)
	s.stopSky = wait.Background(ctx, func(ctx context.Context) { s.keepSky(ctx, p) })
	s.awaitHearings()
	s.renumber() // before a destination starts, or retries
	s.applyReporters(ctx, p.reporters)
	s.applyDestinations(ctx, p.destinations, tasks)
	followers := s.setFollowers(p.rules.Config)
	s.sharing.apply(ctx, p.rules.Config.KISSServer.Listen, s.log)
	s.applySources(ctx, p.rules.Config.Sources)
	s.runFollowers(ctx, followers)
	tasks.Go(s.logStranded)
}

func (s *Station) applySources(ctx context.Context, wanted []config.Source) {
	next := map[string]*source{}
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
	for _, settings := range wanted {
		if next[settings.Name] == nil {
			next[settings.Name] = s.startSource(ctx, settings)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sources = next
}

func (s *Station) applyDestinations(ctx context.Context, wanted map[string]*delivery.Destination, tasks *sync.WaitGroup) {
	next := maps.Clone(wanted)
	var stopping sync.WaitGroup
	for name, old := range s.destinations {
		switch successor := wanted[name]; {
		case successor == nil:
			stopping.Go(func() {
				old.Stop()
				s.queue.Outbox(name).Close()
			})
		case successor.SameAs(old):
			next[name] = old
			if old.Status().State == forward.StateMisconfigured { // A person who reloads may have mended the other end.
				old.RetryNow()
			}
		default:
			stopping.Go(old.Stop)
		}
	}
	stopping.Wait()
	for name, destination := range next {
		old := s.destinations[name]
		if destination == old {
			continue
		}
		destination.Start(ctx, s.queue)
		if old != nil { // What the old settings could not deliver, the new ones may.
			tasks.Go(func() {
				if _, err := s.queue.Retry(queue.Filter{Destination: name}); err != nil && ctx.Err() == nil {
					s.log.Warn(fmt.Sprintf("destination %s: could not retry its frames at once: %v", name, err))
				}
			})
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.destinations = next
}

func (s *Station) retryNow() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, destination := range s.destinations {
		destination.RetryNow()
	}
}
