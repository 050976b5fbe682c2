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

func TestWorkThatStartsApartComesTogetherOnTheBeat(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		for _, pause := range []time.Duration{250 * time.Millisecond, time.Second, 5 * time.Second} {
			time.Sleep(137 * time.Millisecond)
			ctx, cancel := context.WithCancel(t.Context())
			var calls []time.Duration
			Every(ctx, pause, func() {
				if calls = append(calls, time.Since(start)); len(calls) == 4 {
					cancel()
				}
				time.Sleep(3 * time.Millisecond)
			})
			for i, at := range calls[1:] {
				if off := (at - calls[i] - pause).Abs(); at%min(pause, time.Second) != 0 || off > pause/2 || i > 0 && off != 0 {
					t.Errorf("every %v: called at %v", pause, calls)
				}
			}
		}
	})
}
