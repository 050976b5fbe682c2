package replay

import (
	"context"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/config"
)

// patience rides out a hiccup: it covers the first two retries.
const patience = 5 * time.Second

// Wait returns when every frame has had its answer, when the destinations that
// are still owed frames have stopped taking them, or when ctx ends. The state
// comes from whichever process delivers; progress is called after each tally.
func (l *Ledger) Wait(ctx context.Context, destinations []config.Destination, state func(name string) forward.State, progress func()) error {
	last := map[string]int{}
	moved := map[string]time.Time{}
	for {
		start := time.Now()
		waiting, err := l.Tally()
		if err != nil {
			return err
		}
		progress()
		hope := false
		for _, destination := range destinations {
			name := destination.Name
			if waiting[name] != last[name] {
				last[name], moved[name] = waiting[name], time.Now()
			}
			hope = hope || waiting[name] > 0 && time.Since(moved[name]) < allowedStall(destination, state(name))
		}
		if !hope {
			return nil
		}
		select { // A tally of a long queue takes a while, and must leave time for sending.
		case <-time.After(max(10*time.Millisecond, 10*time.Since(start))):
		case <-ctx.Done():
			return nil
		}
	}
}

func allowedStall(destination config.Destination, state forward.State) time.Duration {
	switch state {
	case forward.StateMisconfigured:
		return 0
	case forward.StateUnavailable:
		return patience
	default:
	}
	stall := destination.Timeout + patience
	if destination.MaxRate > 0 {
		stall += time.Duration(float64(time.Second) / destination.MaxRate)
	}
	return stall
}
