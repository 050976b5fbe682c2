package forward_test

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
)

var delivered = forward.Result{Verdict: forward.Delivered}

func gaps(times []time.Duration) (gaps []time.Duration) {
	for i := 1; i < len(times); i++ {
		gaps = append(gaps, times[i]-times[i-1])
	}
	return gaps
}

func TestBackOff(t *testing.T) {
	for name, c := range map[string]struct {
		verdict        forward.Verdict
		first, slowest time.Duration
		state          forward.State
	}{
		"unavailable":   {forward.Unavailable, time.Second, 5 * time.Minute, forward.StateUnavailable},
		"failed":        {forward.Failed, time.Second, 5 * time.Minute, forward.StateUnavailable},
		"misconfigured": {forward.Misconfigured, 30 * time.Second, 10 * time.Minute, forward.StateMisconfigured},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, forward.Options{}, always(c.verdict), func(t *testing.T, r *rig) {
				r.add(1)
				if s := r.Status(); s.State != c.state || s.LastError != "because" || !s.NextTry.After(time.Now()) {
					t.Errorf("status %+v", s)
				}
				pass(24 * time.Hour)
				waits := gaps(r.times())
				if (waits[0]-c.first).Abs() > c.first/5+1 || slices.Max(waits) > c.slowest+1 || slices.Min(waits[10:]) < c.slowest*6/10 || len(waits) < int(24*time.Hour/c.slowest) {
					t.Errorf("waits %v", waits)
				}
			})
		})
	}
}

func TestBacklogSparesAServerThatIsDownAndThenDrains(t *testing.T) {
	for _, verdict := range []forward.Verdict{forward.Unavailable, forward.Failed, forward.Misconfigured} {
		var back time.Time
		run(t, forward.Options{MaxInFlight: 4}, func(context.Context, int, int) forward.Result {
			if time.Now().After(back) {
				return delivered
			}
			return forward.Result{Verdict: verdict}
		}, func(t *testing.T, r *rig) {
			back = time.Now().Add(time.Hour)
			r.add(200)
			pass(time.Hour)
			if n := len(r.times()); n > 80 {
				t.Errorf("verdict %d: %d requests in an hour", verdict, n)
			}
			pass(10*time.Minute + time.Second)
			if r.delivered != 200 || r.Status().State != forward.StateDelivering {
				t.Errorf("verdict %d: %d delivered, %+v", verdict, r.delivered, r.Status())
			}
		})
	}
}

func TestRetryAfter(t *testing.T) {
	for asked, want := range map[time.Duration]time.Duration{20 * time.Minute: 20 * time.Minute, 100 * time.Hour: time.Hour} {
		run(t, forward.Options{MaxInFlight: 3}, func(_ context.Context, frame, attempt int) forward.Result {
			if attempt > 1 || frame > 2 {
				return delivered
			}
			// Neither a shorter request nor a success cuts the first short.
			time.Sleep(time.Duration(frame+1) * time.Second)
			return []forward.Result{{RetryAfter: asked}, {RetryAfter: time.Second}, delivered}[frame]
		}, func(t *testing.T, r *rig) {
			r.add(4)
			pass(2 * time.Hour)
			if times := r.times(); times[3] != want+time.Second || r.delivered != 4 {
				t.Errorf("asked for %v; sent at %v", asked, times)
			}
		})
	}
}

func TestRejectionsAreRetriedForADayThenLeft(t *testing.T) {
	run(t, forward.Options{}, always(forward.Rejected), func(t *testing.T, r *rig) {
		r.add(1)
		pass(30 * 24 * time.Hour)
		want := []time.Duration{time.Minute, 10 * time.Minute, time.Hour, 6 * time.Hour, 17 * time.Hour}
		if got := gaps(r.times()); !slices.Equal(got, want) || r.Status().State != forward.StateRejecting {
			t.Errorf("waits %v, %+v", got, r.Status())
		}
	})
}

func TestFramesThatAlwaysFailHoldUpNoOthers(t *testing.T) {
	for _, inFlight := range []int{1, 4} {
		run(t, forward.Options{MaxInFlight: inFlight}, func(_ context.Context, frame, attempt int) forward.Result {
			switch {
			case frame < 3:
				return forward.Result{Verdict: forward.Failed}
			case frame == 23 && attempt == 1:
				return forward.Result{Verdict: forward.Unavailable}
			}
			return delivered
		}, func(t *testing.T, r *rig) {
			for _, c := range []struct{ add, want int }{{13, 10}, {10, 20}} {
				r.add(c.add)
				if r.delivered != c.want {
					t.Errorf("%d delivered at once, want %d", r.delivered, c.want)
				}
				pass(6 * time.Hour)
			}
			r.add(1)
			pass(5 * time.Second)
			if r.delivered != 21 {
				t.Error("a frame that met one time-out waits behind those that always fail")
			}
			if n := len(r.times(0)); n < 144 || n > 250 {
				t.Errorf("a failing frame was tried %d times in 12 h", n)
			}
		})
	}
}

func TestAFrameThatAloneDrawsAnyAnswerDelaysNoOther(t *testing.T) {
	for _, verdict := range []forward.Verdict{forward.Misconfigured, forward.Unavailable, forward.Failed} {
		for _, inFlight := range []int{1, 4} {
			run(t, forward.Options{MaxInFlight: inFlight}, func(_ context.Context, frame, _ int) forward.Result {
				if frame%10 == 0 {
					return forward.Result{Verdict: verdict}
				}
				return delivered
			}, func(t *testing.T, r *rig) {
				for n := range 100 {
					before := r.delivered
					if r.add(1); n%10 != 0 && r.delivered != before+1 {
						t.Fatalf("verdict %d: frame %d was not sent at once", verdict, n)
					}
					if pass(17 * time.Minute); n%10 != 0 && r.Status().State != forward.StateDelivering {
						t.Fatalf("verdict %d: %+v after frame %d", verdict, r.Status(), n)
					}
				}
				if refused := r.jobs[0].last == forward.Rejected; refused != (verdict == forward.Misconfigured) {
					t.Errorf("verdict %d ended as %d", verdict, r.jobs[0].last)
				}
			})
		}
	}
}

func TestFramesThatHangTheServerLeaveRoomForNewOnes(t *testing.T) {
	run(t, forward.Options{MaxInFlight: 4}, func(_ context.Context, frame, _ int) forward.Result {
		if frame%2 == 0 && frame < 20 {
			time.Sleep(2 * time.Minute)
			return forward.Result{}
		}
		return delivered
	}, func(t *testing.T, r *rig) {
		r.add(20)
		pass(time.Hour)
		for range 200 {
			before := r.delivered
			if r.add(1); r.delivered != before+1 {
				t.Fatalf("a new frame waits, with %d in flight", r.active)
			}
			pass(7 * time.Second)
		}
	})
}

func TestLimits(t *testing.T) {
	slow := func(context.Context, int, int) forward.Result { time.Sleep(time.Second); return delivered }
	for _, c := range []struct {
		options forward.Options
		peak    int
		last    time.Duration
	}{
		{forward.Options{}, 1, 19 * time.Second},
		{forward.Options{MaxInFlight: 5}, 5, 3 * time.Second},
		{forward.Options{MaxInFlight: 5, MaxRate: 2.5}, 3, 19 * 400 * time.Millisecond},
	} {
		results := 0
		c.options.OnResult = func(forward.Frame, forward.Result, forward.State) { results++ }
		run(t, c.options, slow, func(t *testing.T, r *rig) {
			pass(time.Hour) // Idle time earns no burst.
			r.add(20)
			pass(time.Minute)
			if last := slices.Max(r.times()) - time.Hour; r.peak != c.peak || last != c.last || results != 20 {
				t.Errorf("%+v: peak %d, last at %v, %d results", c, r.peak, last, results)
			}
		})
	}
}

func TestRetryNow(t *testing.T) {
	run(t, forward.Options{}, func(context.Context, int, int) forward.Result { return forward.Result{RetryAfter: time.Hour} }, func(t *testing.T, r *rig) {
		r.add(1)
		pass(5*time.Hour + time.Second)
		before := len(r.times())
		r.RetryNow()
		pass(0)
		if n := len(r.times()) - before; n != 1 {
			t.Errorf("%d new requests, want 1", n)
		}
	})
}

func TestShutdownGrace(t *testing.T) {
	run(t, forward.Options{MaxInFlight: 2}, func(ctx context.Context, frame, _ int) forward.Result {
		select {
		case <-time.After([]time.Duration{2 * time.Second, time.Hour}[frame]):
			return delivered
		case <-ctx.Done():
			return forward.Result{}
		}
	}, func(t *testing.T, r *rig) {
		r.add(5)
		r.stop()
		if took := time.Since(r.start); took != 3*time.Second || r.delivered != 1 || r.active != 0 || len(r.times()) != 2 {
			t.Errorf("took %v: %d delivered, %d unsettled, sent at %v", took, r.delivered, r.active, r.times())
		}
	})
}

func TestATinyRateStillCaps(t *testing.T) {
	run(t, forward.Options{MaxRate: 1e-12}, always(forward.Delivered), func(t *testing.T, r *rig) {
		r.add(3)
		pass(time.Hour)
		if n := len(r.times()); n != 1 {
			t.Errorf("%d requests", n)
		}
	})
}
