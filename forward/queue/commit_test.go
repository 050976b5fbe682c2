package queue

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/forward"
)

func TestAnswersGatherBrieflyAndDelayNoFrame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := open(t, t.TempDir(), Options{})
		o := q.Outbox("a")
		must(t, q.Store(records(0, 200, "a")))
		synctest.Wait()
		answer := func(n int) {
			for range n {
				o.Take(false).Settle(forward.Result{Verdict: forward.Delivered}, 0)
			}
		}
		onDisk := func(when string, frames, delivered int) {
			t.Helper()
			synctest.Wait()
			if f, d := len(list(t, q, Filter{})), len(list(t, q, Filter{States: []State{Delivered}})); f != frames || d != delivered {
				t.Fatalf("%s: %d frames and %d answers are on the disk, want %d and %d", when, f, d, frames, delivered)
			}
		}
		together := func() { must(t, q.call(func() error { answer(2); return nil })) }

		answer(1)
		onDisk("a lone answer", 200, 1)
		together()
		onDisk("two more", 200, 3)
		answer(1)
		onDisk("in the pause", 200, 3)
		time.Sleep(gatherFor)
		onDisk("after the pause", 200, 4)

		together()
		synctest.Wait()
		q.Add(record(200))
		onDisk("a frame in the pause", 201, 6)
		answer(maxUnrecorded / 2)
		onDisk("many answers in the pause", 201, 6+maxUnrecorded/2)
	})
}
