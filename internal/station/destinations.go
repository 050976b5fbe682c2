package station

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/delivery"
	"github.com/sidsd/sidsd/internal/support/wait"
)

func (s *Station) applyDestinations(ctx context.Context, wanted map[string]*delivery.Destination) {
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
			// A person who reloads may have mended the other end.
			if old.Status().State == forward.StateMisconfigured {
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
			s.tasks.Go(func() {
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

// watchLocks logs a destination that another process keeps from this one.
func (s *Station) watchLocks(ctx context.Context) {
	logged := map[string]bool{}
	wait.Every(ctx, 2*time.Second, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		for name, destination := range s.destinations {
			lockedOut := destination.LockedOut()
			if lockedOut && !logged[name] {
				s.throttles.tasks.Event(zap.WarnLevel, "destination %s: %s", name, status.LockedOut)
			}
			logged[name] = lockedOut
		}
	})
}
