package passes

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/internal/support/wait"
)

func TestAFollowerGoesByTheClockThePauseAndTheElements(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		group, park := newGroup(newMast(450, 180)), rotator.Position{Azimuth: 180, Elevation: 0}
		group.Rotator.Park, group.Sources[0].RigOffset = &park, 288e6
		first, other := catalogOf(t, madeUp(t, 1, 1)[0]), catalogOf(t, madeUp(t, 2, 1)[0])
		w := &fakeDaemon{catalog: first}
		uhf := &fakeRadio{daemon: w}
		slot := group.Schedule(t.Context(), madeUp(t, 1, 1), epoch, dayEnd).Slots[0]
		core, logs := observer.New(zap.InfoLevel)
		f := &Follower{
			Group: group, Daemon: w, Radios: map[string]radio.Radio{"uhf": uhf},
			Recorder: new(fakeStore).recorder(), Log: zap.New(core),
		}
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
			{"other elements", func() { w.catalog = other }, "parked"},
			{"the first again", func() { w.catalog = first }, "aimed tuned claimed"},
			{"after LOS", func() { w.now = slot.End }, "parked"},
			{"the clock set back", func() { w.now = middle }, "aimed tuned claimed"},
		} {
			w.change(step.change)
			time.Sleep(8 * cycle)
			var got []string
			if aim, ok := f.Aim(); ok && aim == park {
				got = append(got, "parked")
			} else if ok {
				got = append(got, "aimed")
			}
			if dial, ok := uhf.dial(); ok && dial%2500 == 0 && abs(dial-149e6) < 12e3 {
				got = append(got, "tuned")
			}
			if c := uhf.wanted.Load(); c != nil && c.NORAD == 1 && c.Downlink == carrier {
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
