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

// Every calls work at once, and again after each pause until ctx ends.
func Every(ctx context.Context, pause time.Duration, work func()) {
	for ctx.Err() == nil {
		work()
		if For(ctx, pause) != nil {
			return
		}
	}
}
