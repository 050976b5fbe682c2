// Package station is the daemon. One loop starts, reloads and stops its parts.
//
//	catalog ─ passes ─ radio ─ intake ─ queue ─ one worker for each SiDS server
//	                              └──── one reporter for each PSK Reporter, in memory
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
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/delivery"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/version"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/internal/telemetry/definitions"
)

// memoryLimit holds some 20,000 ordinary frames while the disk fails.
const memoryLimit = 16 << 20

// Options are what a station needs besides its config.
type Options struct {
	Log   *zap.Logger
	Clock clock.System
	// Load reads the config again. Without it, there is no reload.
	Load func() (*config.Config, error)
	// DroppedLogLines, if it is set, counts them for the status.
	DroppedLogLines func() int64

	// Simulate is for a run in simulated time, which can wait for no process and no socket. It
	// stands in for the programs that would be started, and the control socket is not opened.
	Simulate func(ctx context.Context, args []string) error
}

// A Station is a daemon that has its state folder to itself. It is a control.Station and a passes.Daemon.
type Station struct {
	options   Options
	log       *zap.Logger
	throttles throttles
	started   time.Time
	folder    folder
	queue     *queue.Queue
	clock     *clock.Keeper
	logins    *control.Logins
	reloads   chan chan error

	// What frames and requests go by. Each is replaced whole, so that they wait for no reload.
	rules     atomic.Pointer[intake.Rules]
	decoders  atomic.Pointer[definitions.Library]
	reporters atomic.Pointer[reporters]

	hearing   sync.RWMutex // held for reading while a frame is on its way to the queue
	clockHeld atomic.Bool  // frames of this boot may be waiting for the clock
	unjudged  atomic.Bool  // stored frames may have to be judged by a new catalog

	mu           sync.Mutex // for these; only Run's goroutine changes them
	sources      map[string]*source
	followers    map[string]*passes.Follower // by source
	destinations map[string]*delivery.Destination
	reloadErr    error

	// Only Run's goroutine uses these.
	first         *parts
	keeper        *catalog.Keeper
	stopFollowers func()
	tasks         sync.WaitGroup

	pause      pause
	forecast   passes.Forecast
	watcher    *passes.Watcher
	sharing    sharing
	outcomes   outcomes
	alerting   alerting
	neighbours *intake.Neighbours
	heard      heardIDs
	guesses    guesses
	onsets     status.Onsets
}

// throttles are for the station's own subjects in the log.
type throttles struct{ labels, clock, storage, losses, tasks *logging.Throttle }

// Open takes the state folder and opens the queue. Run must follow.
func Open(cfg *config.Config, options Options) (_ *Station, err error) {
	throttle := func() *logging.Throttle { return logging.NewThrottle(options.Log) }
	s := &Station{
		options: options, log: options.Log, started: time.Now(), folder: folder{path: cfg.StateDir},
		throttles: throttles{throttle(), throttle(), throttle(), throttle(), throttle()},
		clock:     clock.NewKeeper(options.Clock, cfg.StateDir), reloads: make(chan chan error), stopFollowers: func() {},
	}
	s.logins = control.LoadLogins(cfg.StateDir)
	s.clockHeld.Store(true)
	s.reporters.Store(&reporters{})
	s.neighbours, err = intake.LoadNeighbours(cfg.StateDir)
	s.logNeighbours(err)
	s.loadExperience(cfg.StateDir)
	if s.first, err = s.prepare(cfg); err != nil {
		return nil, err
	}
	s.rules.Store(s.newRules(s.first.catalog))
	s.decoders.Store(s.first.decoders)
	if err := s.folder.lock(); err != nil {
		return nil, err
	}
	s.queue, err = queue.Open(cfg.StateDir, queue.Options{
		MemoryLimit: memoryLimit, Now: func() time.Time { return options.Clock.Now().Wall },
		OnAdded: s.logHeard, OnHealth: s.logHealth, OnRepair: s.logRepair, OnRetry: s.retryNow,
	})
	if err != nil {
		s.release()
		return nil, err
	}
	// A failing disk must not stop the start, and is logged.
	s.heard.ids, _ = s.queue.SatellitesHeard()
	recorder, _ := passes.NewRecorder(s.queue)
	s.watcher = &passes.Watcher{
		Daemon: s, Forecast: &s.forecast, Recorder: recorder, Log: s.log, Heard: s.heard.all, Set: s.logPass,
	}
	s.recallExperience()
	s.readPause()
	return s, nil
}

func (s *Station) release() {
	s.folder.release()
	t := &s.throttles
	for _, throttle := range []*logging.Throttle{t.labels, t.clock, t.storage, t.losses, t.tasks} {
		throttle.Close()
	}
}

// Queue returns the station's queue, which is open until Run returns.
func (s *Station) Queue() *queue.Queue { return s.queue }

// WithQueue implements control.Station.
func (s *Station) WithQueue(work func(*queue.Queue) error) error { return work(s.queue) }

// Logins implements control.Station.
func (s *Station) Logins() *control.Logins { return s.logins }

// Rules returns those in use.
func (s *Station) Rules() *intake.Rules { return s.rules.Load() }

// Catalog returns the one in use.
func (s *Station) Catalog() *catalog.Catalog { return s.Rules().Catalog }

// Config returns the one in use.
func (s *Station) Config() *config.Config { return s.Rules().Config }

// Forecast returns the passes around now.
func (s *Station) Forecast() *passes.Forecast { return &s.forecast }

// Run works until ctx ends, or standard input does if it is the only source.
func (s *Station) Run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s.log.Info(fmt.Sprintf("sidsd %s started as %s, with its state in %s",
		version.Number, s.Config().Station.Callsign, s.folder.path))
	s.apply(ctx, s.first)
	s.first = nil
	for _, task := range []func(context.Context){
		s.keepTime, s.watcher.Run, s.prune, s.retryJudging, s.watchLocks, s.watchProblems,
		s.keepNeighbours, s.keepDecoders,
	} {
		s.tasks.Go(func() { task(ctx) })
	}
	stopWitness := wait.Background(ctx, s.witnessPasses)
	err := s.serve(ctx)

	cancel()
	s.alerting.stop()
	stopWitness()
	s.stopFollowers()
	s.sharing.stop()
	for _, source := range s.sources {
		source.stop()
		source.rotator.stop()
	}
	for _, reporter := range *s.reporters.Load() {
		s.tasks.Go(reporter.stop)
	}
	for _, destination := range s.destinations {
		destination.Stop()
	}
	err = errors.Join(err, s.queue.Close()) // which also ends the tasks that use it
	s.tasks.Wait()
	s.logNeighbours(s.neighbours.Sync())
	s.release()
	s.log.Info("stopped")
	return err
}

// serve takes reloads, and keeps the state folder this station's, until ctx ends.
func (s *Station) serve(ctx context.Context) error {
	for {
		if err := s.keepFolder(ctx); err != nil {
			return err
		}
		select {
		case <-time.After(wait.UntilBeat(folderInterval)):
		case err := <-s.inputEnded():
			s.drain(ctx)
			return err
		case done := <-s.reloads:
			done <- s.reload(ctx)
		case <-ctx.Done():
			return nil
		}
	}
}
