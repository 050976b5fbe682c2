package passes

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/track"
)

// orders are what a tracker wants at one moment.
type orders struct {
	orbit track.Orbit // nil unless it follows a satellite that is up
	dial  track.Hertz
	aim   rotator.Position
}

// A score is of the time spent following, but for minutes.
type score struct {
	tuned, pointed float64 // percent within 50 Hz, and within 10°
	minutes        float64 // with the satellite above 10°
	moves          float64 // orders to the rotator, a minute
}

func (s score) String() string {
	return fmt.Sprintf("tuned %6.2f %%, pointed %6.2f %%, %5.0f minutes above 10°, %.1f moves a minute", s.tuned, s.pointed, s.minutes, s.moves)
}

// simulate asks a tracker four times a second, and drives a rotator by its orders.
// It compares with the sky once in a second, at a random moment.
func simulate(t *testing.T, mast *rotator.Mechanics, from, to time.Time, tracker func(time.Time) orders) score {
	var antenna, aim rotator.Position
	var followed, tuned, pointed, high, moves float64
	random := rand.New(rand.NewPCG(1, 2))
	count := func(n *float64, is bool) {
		if is {
			*n++
		}
	}
	for second := from; second.Before(to); second = second.Add(time.Second) {
		sample := second.Add(time.Duration(random.Int64N(int64(time.Second))))
		for now := second; now.Sub(second) < time.Second; now = now.Add(radio.TuningCycle) {
			o := tracker(now)
			if o.aim != mast.Clamp(o.aim) {
				t.Fatalf("%v: %v is outside the limits", now, o.aim)
			}
			count(&moves, o.orbit != nil && o.aim != aim)
			if since := sample.Sub(now); o.orbit != nil && since >= 0 && since < radio.TuningCycle {
				look, _ := wuerzburg.Look(o.orbit, sample)
				followed++
				count(&tuned, abs(o.dial-look.Doppler(carrier)) <= 50)
				count(&pointed, mast.Miss(mast.Toward(antenna, o.aim, since.Seconds()), rotator.Position{Azimuth: look.Azimuth, Elevation: look.Elevation}) <= 10)
				count(&high, look.Elevation > 10)
			}
			aim, antenna = o.aim, mast.Toward(antenna, o.aim, radio.TuningCycle.Seconds())
		}
	}
	return score{100 * tuned / followed, 100 * pointed / followed, high / 60, 60 * moves / followed}
}

// ours asks a real follower, which plans again as it does in the daemon. Like package
// hamlib, it asks twice a second, and for the dial also in between while that drifts fast.
func ours(t *testing.T, group Group, targets []Target) func(time.Time) orders {
	world := &fakeDaemon{}
	f := &Follower{Group: group, Daemon: world}
	var o orders
	var drift track.Hertz // since the last reading
	var drifting bool
	return func(now time.Time) orders {
		reading := now.Sub(epoch)%(2*radio.TuningCycle) == 0
		if world.now = now; f.plan.Load() == nil || now.Sub(f.plan.Load().made) >= planLife {
			f.replan(t.Context(), targets, now)
		}
		if aim, ok := f.Aim(); ok && reading {
			o.aim = aim
		}
		o.orbit = nil
		if slot := f.moment().within(0); slot != nil {
			o.orbit = slot.Orbit
		}
		if slot := f.moment().within(lead); slot != nil && (reading || drifting) {
			channel, _ := group.channel(slot, "uhf")
			dial, _ := channel.Dial(now, 10, 0)
			o.dial, drift = dial, drift+abs(dial-o.dial)
		}
		if reading {
			drifting, drift = drift > 20, 0
		}
		return o
	}
}

func TestAWeekBesideGpredict(t *testing.T) {
	testenv.Slow(t)
	file, err := os.ReadFile(testenv.Shared(t, "data/directory/elements-2026-08-08.3le"))
	if err != nil {
		t.Fatal(err)
	}
	// High satellites are left out. Gpredict's rules would stay on a stationary one all week, with nothing to follow.
	low := slices.DeleteFunc(targetsIn(t, file), func(s Target) bool {
		passes, _ := wuerzburg.Passes(s.Orbit, epoch, dayEnd)
		return len(passes) == 0 || slices.ContainsFunc(passes, func(p track.Pass) bool {
			return cmp.Or(p.LOS, dayEnd).Sub(cmp.Or(p.AOS, epoch)) > 30*time.Minute
		})
	})
	var few []Target
	for i := 0; i < len(low); i += len(low) / 10 {
		few = append(few, low[i])
	}
	end := epoch.Add(7 * 24 * time.Hour)
	for _, c := range []struct {
		targets      []Target
		mast         *rotator.Mechanics
		leastPointed float64
	}{
		{low, newMast(450, 180), 99},
		{few, newMast(450, 180), 99},
		{few, newMast(360, 90), 95},
	} {
		t.Run(fmt.Sprintf("%d satellites, %v by %v", len(c.targets), c.mast.Max.Azimuth, c.mast.Max.Elevation), func(t *testing.T) {
			t.Parallel()
			group := newGroup(c.mast)
			we := simulate(t, c.mast, epoch, end, ours(t, group, c.targets))
			they := simulate(t, c.mast, epoch, end, newGpredict(&group, c.targets, epoch, end).orders)
			t.Logf("\nsidsd:    %v\nGpredict: %v", we, they)
			if we.tuned < 99 || we.pointed < c.leastPointed {
				t.Error("we miss the target")
			}
			if we.tuned < they.tuned || we.pointed < they.pointed || we.minutes < they.minutes {
				t.Error("we are worse on one")
			}
		})
	}
}
