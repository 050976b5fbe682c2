package catalog

import (
	"context"
	"sync"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// A Keeper downloads a config's lists and elements when they are due, watches their
// files, and makes a new catalog whenever one has changed.
type Keeper struct {
	Now func() clock.Stamp
	Log *zap.Logger
	// Swap takes each new catalog, one at a time.
	Swap func(*Catalog)

	mu      sync.Mutex // held during Swap
	retired bool
	retire  context.CancelFunc
	done    chan struct{}
}

// Start begins with a catalog, and works until ctx ends or the keeper is retired.
func (k *Keeper) Start(ctx context.Context, first *Catalog) {
	var serving context.Context
	serving, k.retire = context.WithCancel(ctx)
	k.done = make(chan struct{})
	go func() {
		defer close(k.done)
		k.run(ctx, serving, first)
	}()
}

// Retire returns once Swap will not be called again. A request that is cut off may not be
// repeated at once, so downloads that are under way go on, and the next keeper finds them on the disk.
func (k *Keeper) Retire() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.retired = true
	k.retire()
}

// Wait returns when the keeper has stopped working.
func (k *Keeper) Wait() { <-k.done }

func (k *Keeper) run(ctx, serving context.Context, c *Catalog) {
	problems := logging.NewThrottle(k.Log)
	defer problems.Close()
	logLists := func() {
		for _, problem := range c.ListProblems() {
			problems.Event(zap.WarnLevel, "directory: %v", problem)
		}
	}
	logCatalog := func() {
		if n := len(c.Directory.Satellites); n > 0 {
			k.Log.Info("directory: using " + display.Count(n, "satellite"))
		}
		for _, finding := range c.Findings {
			problems.Event(zap.WarnLevel, "%v", finding)
		}
	}
	for _, problem := range c.ElementProblems {
		problems.Event(zap.WarnLevel, "elements: %v", problem)
	}
	logLists()
	logCatalog()

	lists, listNews := c.lists, make(chan struct{}, 1)
	defer wait.Background(ctx, func(ctx context.Context) {
		lists.Keep(ctx, k.Now, k.Log, func() {
			select {
			case listNews <- struct{}{}:
			default:
			}
		})
	})()
	defer lists.FinishDownloads()
	stopElements := k.keepElements(ctx, c)
	defer func() { stopElements() }()
	for {
		select {
		case <-serving.Done():
			return
		case <-c.elements.Changed():
			if next := c.withNewElements(); next != c {
				c = k.swap(next)
			}
		case <-listNews:
			if logLists(); c.listsChanged() {
				stopElements() // The new satellites need elements under other ids.
				c = k.swap(load(c.Config, lists))
				stopElements = k.keepElements(ctx, c)
				logCatalog()
			}
		}
	}
}

func (k *Keeper) keepElements(ctx context.Context, c *Catalog) (stop func()) {
	cancel := wait.Background(ctx, func(ctx context.Context) { c.elements.Keep(ctx, k.Now, k.Log) })
	return func() {
		c.elements.FinishDownloads()
		cancel()
	}
}

func (k *Keeper) swap(next *Catalog) *Catalog {
	k.mu.Lock()
	defer k.mu.Unlock()
	if !k.retired {
		k.Swap(next)
	}
	return next
}
