package passes

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/internal/support/wait"
)

func TestAFollowerGoesByTheClockThePauseAndTheElements(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		group, park := newGroup(newMast(450, 180)), rotator.Position{Azimuth: 180, Elevation: 0}
		group.Rotator.Park, group.Sources[0].Offset, group.Sources[0].Step = &park, 288e6, 2500
		w := &fakeDaemon{targets: madeUp(t, 1, 1)}
		slot := group.Schedule(t.Context(), w.targets, epoch, dayEnd)[0]
		core, logs := observer.New(zap.InfoLevel)
		f := New(group, w, zap.New(core))
		defer wait.Background(t.Context(), f.Run)()

		middle := slot.Start.Add(slot.End.Sub(slot.Start) / 2)
		for _, step := range []struct {
			name   string
			change func()
			want   string
		}{
			{"a clock in doubt", func() { w.now, w.doubted = middle, true }, ""},
			{"long before", func() { w.now, w.doubted = slot.Start.Add(-10*time.Minute), false }, "parked"},
			{"a minute before", func() { w.now = slot.Start.Add(-time.Minute) }, "aimed"},
			{"just before", func() { w.now = slot.Start.Add(-5 * time.Second) }, "aimed tuned claimed"},
			{"paused", func() { w.now, w.paused = middle, true }, ""},
			{"resumed", func() { w.paused = false }, "aimed tuned claimed"},
			{"other elements", func() { w.targets = madeUp(t, 2, 1) }, "parked"},
			{"the first again", func() { w.targets = madeUp(t, 1, 1) }, "aimed tuned claimed"},
			{"after LOS", func() { w.now = slot.End }, "parked"},
			{"the clock set back", func() { w.now = middle }, "aimed tuned claimed"},
		} {
			w.change(step.change)
			time.Sleep(4 * Cycle)
			w.change(func() { w.now = w.now.Add(skyCheck) })
			time.Sleep(4 * Cycle)
			var got []string
			if aim, ok := f.Aim(); ok && aim == park {
				got = append(got, "parked")
			} else if ok {
				got = append(got, "aimed")
			}
			if dial, ok := f.Dial("uhf"); ok && dial%2500 == 0 && abs(dial-149e6) < 12e3 {
				got = append(got, "tuned")
				f.NoteDial("uhf", dial+50_000)
			}
			if norad, downlink := f.Followed("uhf", 0); norad == 1 && downlink == carrier {
				got = append(got, "claimed")
			}
			if strings.Join(got, " ") != step.want {
				t.Errorf("%s: got %v, want %q", step.name, got, step.want)
			}
		}
		atLOS := func(e observer.LoggedEntry) bool {
			worst, _ := e.ContextMap()["worst_tuning"].(int64)
			return strings.Contains(e.Message, "followed SAT-1 to LOS") && worst >= 48_000 && worst <= 52_000
		}
		if !slices.ContainsFunc(logs.All(), atLOS) {
			t.Errorf("no line at LOS with the worst error: %v", logs.All())
		}
	})
}

func TestAModemsLastFramesAreNotTheNextSatellites(t *testing.T) {
	w := &fakeDaemon{now: epoch, targets: madeUp(t, 3, 60)}
	f := New(newGroup(nil), w, zap.NewNop())
	f.replan(t.Context(), epoch, true)
	slots := f.plan.Load().slots
	i := 1
	for slots[i].Start.Sub(slots[i-1].End) != tick {
		i++
	}
	w.now = slots[i].Start
	for ago, want := range map[time.Duration]int{0: slots[i].NORAD, tick - time.Second: 0, tick + time.Second: slots[i-1].NORAD} {
		if got, _ := f.Followed("uhf", ago); got != want {
			t.Errorf("%v before the start: got %d, want %d", ago, got, want)
		}
	}
}
