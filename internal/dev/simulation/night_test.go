package simulation

import (
	"slices"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/passes"
)

// midPass waits until a pass has been followed for a while and has minutes to go, and returns its id.
func midPass(t *testing.T, w *World) int64 {
	for range 500 {
		time.Sleep(30 * time.Second)
		f := w.Station.Status().Sources[0].Follow
		if len(f.Channels) == 1 && f.Channels[0].Confirmed &&
			time.Since(f.Plan[0].Start.Time) > time.Minute && time.Until(f.Plan[0].End.Time) > 3*time.Minute {
			return f.Channels[0].Pass
		}
	}
	t.Fatal("no pass is followed")
	return 0
}

func TestAWholeNight(t *testing.T) {
	testenv.Slow(t)
	setup := Setup{Satellites: MadeUp(1, 24), Rig: true, Rotator: true, Command: true, Downloads: true}
	Run(t, setup, func(t *testing.T, w *World) {
		for _, upset := range []struct {
			name string
			do   func()
		}{{"reload", w.Reload}, {"restart", w.Stop}, {"crash", w.Crash}} {
			time.Sleep(90 * time.Minute)
			before := midPass(t, w)
			upset.do()
			time.Sleep(10 * time.Second)
			w.Start()
			if after := confirmedPass(w); before == 0 || after != before {
				t.Errorf("the %s in pass %d led to pass %d", upset.name, before, after)
			}
		}
		time.Sleep(time.Until(Epoch.Add(8 * time.Hour)))

		a := w.Audit()
		heard := slices.DeleteFunc(slices.Clone(a.Passes), func(p passes.Pass) bool { return p.Frames == 0 })
		t.Logf("%d passes, %d with frames; named %+v, nameless %+v, held %v; %d of the neighbour",
			len(a.Passes), len(heard), a.Named, a.Nameless, a.Held, a.Strangers)
		if len(heard) < 24 || a.Named.Heard < 200 || a.Nameless.Heard < 200 || a.Strangers < 20 {
			t.Error("too little happened")
		}
		// A modem's last frames of a pass may come when the radio no longer vouches for them.
		if a.Named.Sent != a.Named.Heard || a.Nameless.Sent < a.Nameless.Heard*97/100 {
			t.Error("too many frames were held")
		}
		if a.WithoutPass > 0 {
			t.Errorf("%d frames name no pass", a.WithoutPass)
		}
	})
}

// confirmedPass returns the pass that the radio is confirmed on once it has had time to start, or 0.
func confirmedPass(w *World) int64 {
	time.Sleep(20 * time.Second)
	if channels := w.Station.Status().Sources[0].Follow.Channels; len(channels) == 1 && channels[0].Confirmed {
		return channels[0].Pass
	}
	return 0
}

func TestAStationThatDoesNotFollowRecordsPassesToo(t *testing.T) {
	testenv.Slow(t)
	// With no schedule, a satellite that has no callsign is given all that is heard while it is up.
	named := slices.DeleteFunc(MadeUp(2, 24), func(s Satellite) bool { return s.Callsign == "" })
	Run(t, Setup{Satellites: named}, func(t *testing.T, w *World) {
		for range 6 {
			time.Sleep(20 * time.Minute)
			w.Crash()
			w.Start()
		}
		if a := w.Audit(); a.Named.Sent < 50 || a.Named.Sent != a.Named.Heard || a.WithoutPass > 0 {
			t.Errorf("named %+v, and %d with no pass", a.Named, a.WithoutPass)
		}
	})
}
