// Package station is the daemon: it listens to the TNCs, labels what they hear,
// stores it, and has it delivered.
//
//	source ─ stamp ─ intake ─ queue ─ one worker for each SiDS server
//	                   └──── one reporter for each PSK Reporter, in memory
package station

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/delivery"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/support/version"
)

// memoryLimit holds some 20,000 ordinary frames while the disk fails.
const memoryLimit = 16 << 20

// A Station is a daemon that has its state folder to itself.
type Station struct {
	// DroppedLogLines, if it is set before Run, counts them for the status.
	DroppedLogLines func() int64

	log       *zap.Logger
	throttles throttles
	started   time.Time
	dir       string
	unlock    func() // nil while the disk has no room for the lock
	queue     *queue.Queue
	clock     *clock.Keeper
	current   atomic.Pointer[plan]
	reporters atomic.Pointer[reporters]
	reloads   chan reload
	stopSky   func()

	hearing   sync.RWMutex // held for reading while a frame is on its way to the queue
	clockHeld atomic.Bool  // frames of this boot may be waiting for the clock
	oldIDs    atomic.Bool  // frames may be waiting under ids that the config has corrected

	mu           sync.Mutex // for these; only Run's goroutine changes them
	sources      map[string]*source
	destinations map[string]*delivery.Destination
	reloadErr    error

	following  following
	sharing    sharing
	silence    silence
	neighbours *intake.Neighbours
	heard      heardIDs
	guesses    guesses
}

// throttles are the station's own subjects in the log.
type throttles struct{ labels, clock, storage, losses, tasks *logging.Throttle }

// Open takes the state folder and opens the queue. Run must follow.
func Open(cfg *config.Config, log *zap.Logger, system clock.System) (*Station, error) {
	throttle := func() *logging.Throttle { return logging.NewThrottle(log) }
	s := &Station{
		log: log, throttles: throttles{throttle(), throttle(), throttle(), throttle(), throttle()}, started: time.Now(),
		dir: cfg.StateDir, clock: clock.NewKeeper(system, cfg.StateDir), reloads: make(chan reload), stopSky: func() {},
	}
	s.clockHeld.Store(true)
	s.reporters.Store(&reporters{})
	var err error
	s.neighbours, err = intake.LoadNeighbours(s.dir)
	s.logNeighbours(err)
	first, err := s.plan(cfg)
	if err != nil {
		return nil, err
	}
	s.current.Store(first)
	if err := s.lock(); err != nil {
		return nil, err
	}
	s.queue, err = queue.Open(s.dir, queue.Options{
		MemoryLimit: memoryLimit,
		OnAdded:     s.logHeard, OnHealth: s.logHealth, OnRepair: s.logRepair, OnRetry: s.retryNow,
	})
	if err != nil {
		s.release()
		return nil, err
	}
	s.heard.ids, _ = s.queue.SatellitesHeard() // A failing disk must not stop the start, and is logged.
	return s, nil
}

// lock claims the state folder. A full or read-only disk is no reason not to
// start, so on one of those it is tried again later.
func (s *Station) lock() error {
	err := statefile.MkdirAll(s.dir)
	if err == nil {
		s.unlock, err = statefile.Lock(statefolder.Folder(s.dir).RunLock())
	}
	switch {
	case errors.Is(err, statefile.ErrLocked):
		return fmt.Errorf("another sidsd is already running on %s; stop it, or give this one its own state_dir", s.dir)
	case err != nil && !statefile.IsDiskTrouble(err):
		return fmt.Errorf("state folder: %w; set state_dir to a folder that this user can write", err)
	}
	return nil
}

func (s *Station) release() {
	if s.unlock != nil {
		s.unlock()
	}
	for _, throttle := range []*logging.Throttle{s.throttles.labels, s.throttles.clock, s.throttles.storage, s.throttles.losses, s.throttles.tasks} {
		throttle.Close()
	}
}

// Queue returns the station's queue, which is open until Run returns.
func (s *Station) Queue() *queue.Queue { return s.queue }

// Config returns the config in use.
func (s *Station) Config() *config.Config { return s.current.Load().rules.Config }

// Orbits returns the elements in use.
func (s *Station) Orbits() *elements.Catalog { return s.current.Load().orbits }

// Run works until ctx ends, or standard input does if it is the only source.
func (s *Station) Run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s.log.Info(fmt.Sprintf("sidsd %s started as %s, with its state in %s", version.Number, s.Config().Station.Callsign, s.dir))
	var tasks sync.WaitGroup
	s.apply(ctx, s.current.Load(), &tasks)
	for _, task := range []func(context.Context){s.keepTime, s.watchSky, s.prune, s.retryRenumber, s.watchLocks, s.keepNeighbours, s.keepDecoders} {
		tasks.Go(func() { task(ctx) })
	}
	err := s.serve(ctx, &tasks)
	cancel()

	s.following.stop()
	s.sharing.stop()
	for _, source := range s.sources {
		source.stop()
	}
	for _, reporter := range *s.reporters.Load() {
		tasks.Go(reporter.stop)
	}
	for _, destination := range s.destinations {
		destination.Stop()
	}
	s.stopSky()
	err = errors.Join(err, s.queue.Close()) // which also ends the tasks that use it
	tasks.Wait()
	s.logNeighbours(s.neighbours.Sync())
	s.release()
	s.log.Info("stopped")
	return err
}

// serve takes reloads until ctx ends, and starts the status socket as soon as
// the state folder is this station's.
func (s *Station) serve(ctx context.Context, tasks *sync.WaitGroup) error {
	for answering := false; ; {
		var retryLock <-chan time.Time
		if s.unlock == nil {
			retryLock = time.After(time.Second)
		} else if !answering {
			answering = true
			tasks.Go(func() { s.answerStatus(ctx) })
		}
		select {
		case <-retryLock:
			if err := s.lock(); err != nil {
				return err
			}
		case err := <-s.inputEnded():
			s.drain(ctx)
			return err
		case request := <-s.reloads:
			request.done <- s.reload(ctx, request.load, tasks)
		case <-ctx.Done():
			return nil
		}
	}
}
