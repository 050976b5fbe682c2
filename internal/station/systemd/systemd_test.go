package systemd

import (
	"context"
	"errors"
	"maps"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
)

// start runs n under a watchdog of 40 s. Each call of expect lets time pass, and
// checks how often each message was sent since the last call.
func start(t *testing.T, n *Notifier) (expect func(time.Duration, map[string]int), stop func()) {
	t.Setenv("WATCHDOG_USEC", "40000000")
	t.Setenv("WATCHDOG_PID", "")
	var mu sync.Mutex
	sent := map[string]int{}
	n.send = func(state string) error {
		mu.Lock()
		defer mu.Unlock()
		sent[state]++
		return nil
	}
	ctx, stop := context.WithCancel(t.Context())
	go n.Run(ctx)
	return func(span time.Duration, want map[string]int) {
		t.Helper()
		time.Sleep(span)
		synctest.Wait()
		mu.Lock()
		defer mu.Unlock()
		if !maps.Equal(sent, want) {
			t.Errorf("sent %v, want %v", sent, want)
		}
		clear(sent)
	}, stop
}

func TestWatchdogIsFedOnlyWhileThePipelineMoves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		core, logs := observer.New(zap.InfoLevel)
		var stuck atomic.Bool
		expect, stop := start(t, New(zap.New(core), func() error {
			if stuck.Load() {
				return errors.New("the queue is stuck")
			}
			return nil
		}, func() string { return "two\nlines" }))
		expect(time.Minute, map[string]int{"READY=1": 1, "WATCHDOG=1": 6, "STATUS=two lines": 2})
		stuck.Store(true)
		expect(time.Minute, map[string]int{"STATUS=two lines": 2})
		stuck.Store(false)
		expect(time.Minute, map[string]int{"WATCHDOG=1": 6, "STATUS=two lines": 2})
		stop()
		expect(time.Minute, map[string]int{"STOPPING=1": 1})
		if logs.Len() != 2 || logs.FilterMessageSnippet("the queue is stuck").Len() != 1 {
			t.Errorf("want the stall and its end once each: %v", logs.All())
		}
	})
}

func TestSlowStatusDoesNotStarveTheWatchdog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		expect, stop := start(t, New(zap.NewNop(), func() error { return nil }, func() string {
			time.Sleep(time.Hour)
			return "late"
		}))
		expect(time.Minute, map[string]int{"READY=1": 1, "WATCHDOG=1": 6})
		stop()
		expect(time.Hour, map[string]int{"STOPPING=1": 1})
	})
}

func TestWithoutSystemdOnlyTheReloadHappens(t *testing.T) {
	t.Setenv("NOTIFY_SOCKET", "")
	n, reloaded := New(zap.NewNop(), nil, nil), false
	n.Run(t.Context())
	if n.Reload(func() { reloaded = true }); !reloaded {
		t.Error("not reloaded")
	}
}
