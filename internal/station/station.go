// Package station is the daemon: it listens to the TNCs, labels what they hear,
// stores it, and has it delivered.
//
//	source ─ stamp ─ label ─ queue ─ one Courier for each destination
package station

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/catalog"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/label"
	"github.com/sidsd/sidsd/internal/logging"
	"github.com/sidsd/sidsd/internal/statefile"
	"github.com/sidsd/sidsd/internal/version"
)

// memoryLimit holds some 20,000 ordinary frames while the disk fails.
const memoryLimit = 16 << 20

// A Station is a daemon that has its state folder to itself.
type Station struct {
	log      *zap.Logger
	unlock   func()
	queue    *queue.Queue
	rules    atomic.Pointer[label.Rules]
	warnings *logging.Topic

	mu       sync.Mutex
	sources  []*source
	couriers []*Courier
}

// Open takes the state folder and opens the queue. Run must follow.
func Open(cfg *config.Config, log *zap.Logger) (*Station, error) {
	s := &Station{log: log, warnings: logging.NewTopic(log)}
	var err error
	if s.unlock, err = lock(cfg.StateDir); err != nil {
		return nil, err
	}
	s.queue, err = queue.Open(cfg.StateDir, queue.Options{MemoryLimit: memoryLimit, OnAdded: s.logHeard})
	if err != nil {
		s.unlock()
		return nil, err
	}
	orbits, problems := catalog.Load(cfg)
	for _, problem := range problems {
		s.warnings.Event(zap.WarnLevel, "elements: %v", problem)
	}
	s.rules.Store(&label.Rules{Config: cfg, Orbits: orbits})
	for _, destination := range cfg.Destinations {
		courier, err := NewCourier(destination, log)
		if err != nil {
			return nil, errors.Join(err, s.close())
		}
		s.couriers = append(s.couriers, courier)
	}
	return s, nil
}

func lock(dir string) (unlock func(), err error) {
	if err = statefile.MkdirAll(dir); err == nil {
		unlock, err = statefile.Lock(filepath.Join(dir, "run.lock"))
	}
	switch {
	case errors.Is(err, statefile.ErrLocked):
		return nil, fmt.Errorf("another sidsd is already running on %s; stop it, or give this one its own state_dir", dir)
	case err != nil:
		return nil, fmt.Errorf("state folder: %w; set state_dir to a folder that this user can write", err)
	}
	return unlock, nil
}

// Queue returns the station's queue, which is open until Run returns.
func (s *Station) Queue() *queue.Queue { return s.queue }

// Run works until ctx ends.
func (s *Station) Run(ctx context.Context) error {
	cfg := s.rules.Load().Config
	s.log.Info(fmt.Sprintf("sidsd %s started as %s, with its state in %s", version.Number, cfg.Station.Callsign, cfg.StateDir))
	s.mu.Lock()
	for _, courier := range s.couriers {
		courier.Start(ctx, s.queue)
	}
	for _, settings := range cfg.Sources {
		s.sources = append(s.sources, s.startSource(ctx, settings))
	}
	s.mu.Unlock()

	<-ctx.Done()
	for _, source := range s.sources {
		source.stop()
	}
	for _, courier := range s.couriers {
		courier.Stop()
	}
	err := s.close()
	s.log.Info("stopped")
	return err
}

func (s *Station) close() error {
	defer s.unlock()
	defer s.warnings.Close()
	return s.queue.Close()
}
