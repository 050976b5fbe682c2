// Package wait has the pauses that end with a context.
package wait

import (
	"context"
	"time"
)

// For returns nil once d has passed, or the cause if ctx ends first.
func For(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// UntilBeat returns a pause that is within half of d, and ends on a beat that all
// periodic work shares: a whole multiple of d, or a whole second if d is longer.
//
// Waking a process costs far more than most periodic work does. Work that keeps
// to the beat wakes it once for all.
func UntilBeat(d time.Duration) time.Duration {
	now := time.Now()
	return now.Add(d).Round(min(d, time.Second)).Sub(now)
}

// Every calls work at once, and again after each pause until ctx ends. The pauses
// keep to the beat.
func Every(ctx context.Context, pause time.Duration, work func()) {
	for ctx.Err() == nil {
		work()
		if For(ctx, UntilBeat(pause)) != nil {
			return
		}
	}
}
