package station

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/delivery"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/telemetry/definitions"
)

// Reload switches a running station to its config as that is now. Links and destinations
// that have not changed are not disturbed, and if anything is wrong with the config, nothing is.
func (s *Station) Reload(ctx context.Context) error {
	if s.options.Load == nil {
		return errors.New("this station has no config file to read again")
	}
	done := make(chan error, 1)
	select {
	case s.reloads <- done:
		return <-done
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *Station) reload(ctx context.Context) error {
	old := s.Config()
	next, err := s.load(ctx)
	s.mu.Lock()
	s.reloadErr = err
	s.mu.Unlock()
	if err != nil {
		for line := range strings.Lines(err.Error()) {
			s.log.Error("not reloaded, so the old config stays in use: " + strings.TrimSpace(line))
		}
		return err
	}
	s.apply(ctx, next)
	cfg := next.catalog.Config
	if cfg.Log != old.Log || cfg.HTTP != old.HTTP {
		s.log.Warn("the changes under log and http take effect at the next restart")
	}
	s.log.Info("reloaded " + cfg.Path)
	return nil
}

// load reads the new config and the files that it names. One may be a pipe, or
// on a share that has gone, so the reading is left behind if it takes too long.
func (s *Station) load(ctx context.Context) (*parts, error) {
	const limit = 20 * time.Second
	var next *parts
	done := make(chan error, 1)
	go func() {
		cfg, err := s.options.Load()
		if err == nil && cfg.StateDir != s.folder.path {
			err = errors.New("state_dir can only be changed by a restart")
		}
		if err == nil {
			next, err = s.prepare(cfg)
		}
		done <- err
	}()
	select {
	case err := <-done:
		return next, err
	case <-time.After(limit):
		return nil, fmt.Errorf("the config, or a file that it names, could not be read within %v; "+
			"check that they are plain files on a working disk", limit)
	case <-ctx.Done():
		return nil, errors.New("sidsd is stopping")
	}
}

// parts are those of a config whose making can fail or wait for a disk. None runs yet.
type parts struct {
	catalog      *catalog.Catalog
	decoders     *definitions.Library
	destinations map[string]*delivery.Destination
	reporters    reporters
}

func (s *Station) prepare(cfg *config.Config) (*parts, error) {
	p := &parts{
		catalog: catalog.Load(cfg), decoders: definitions.NewLibrary(cfg.Decoders, cfg.StateDir, s.warnOfDecoder),
		destinations: map[string]*delivery.Destination{}, reporters: reporters{},
	}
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

func (s *Station) apply(ctx context.Context, p *parts) {
	cfg := p.catalog.Config
	s.decoders.Store(p.decoders)
	s.applyCatalog(ctx, p.catalog) // before a destination starts, or retries, with an old id
	s.applyReporters(ctx, p.reporters)
	s.applyDestinations(ctx, p.destinations)
	s.stopFollowers()
	s.sharing.apply(ctx, cfg.KISSServer.Listen, s.log)
	s.applySources(ctx, cfg.Sources)
	s.startFollowers(ctx, cfg)
	s.applyAlerts(ctx, cfg)
	s.tasks.Go(s.logStranded)
}
