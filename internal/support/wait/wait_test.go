package wait

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestEveryPausesAfterTheWorkAndEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		defer cancel()
		start, calls := time.Now(), 0
		Every(ctx, 3*time.Second, func() {
			calls++
			time.Sleep(time.Second)
		})
		if took := time.Since(start); calls != 3 || took != 10*time.Second {
			t.Errorf("%d calls in %v, want 3 in 10s", calls, took)
		}
		if err := For(ctx, time.Hour); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("For after the end = %v", err)
		}
	})
}
