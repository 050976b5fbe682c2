package simulation

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

var seeds = flag.Uint64("seeds", 3, "how many stories of random faults to run")

// crowdedSky has satellites that share a frequency, of which some are not wanted. Most name no sender.
func crowdedSky(seed uint64) []Satellite {
	sky := MadeUp(seed, 26)
	for i := range sky {
		if sky[i].Interval = 6 * time.Second; i%4 != 0 {
			sky[i].Callsign = ""
		}
		if i >= 16 {
			sky[i].Downlink, sky[i].Unwanted = sky[i-16].Downlink, i >= 21
		}
	}
	return sky
}

func TestNoFrameGoesUnderAnotherSatelliteWhateverIsLost(t *testing.T) {
	testenv.Slow(t)
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			setup := Setup{Seed: seed, Satellites: crowdedSky(seed), Rig: seed%3 != 1, Command: seed%3 != 0}
			Run(t, setup, func(t *testing.T, w *World) {
				random := rand.New(rand.NewPCG(seed, 1))
				for time.Since(Epoch) < 2*time.Hour {
					time.Sleep(time.Duration(random.Int64N(int64(time.Minute))))
					upset(w, random)
				}
				a := w.Audit()
				t.Logf("named %+v, nameless %+v, held %v", a.Named, a.Nameless, a.Held)
				if a.Named.Sent != a.Named.Heard || a.Nameless.Sent < max(a.Nameless.Heard/5, 20) {
					t.Error("too few frames were sent")
				}
			})
		})
	}
}

// upset takes one thing at random, and loses or restores it.
func upset(w *World, random *rand.Rand) {
	lost := random.IntN(3) == 0
	fault := func(change func(*Faults)) func() { return func() { w.Change(change) } }
	ending := func(end func()) func() {
		return func() {
			end()
			time.Sleep(time.Duration(random.Int64N(int64(20 * time.Second))))
			w.Start()
		}
	}
	steps := []func(){
		fault(func(f *Faults) { f.RigGone = lost }),
		fault(func(f *Faults) {
			if f.RigStuckOn = 0; lost {
				f.RigStuckOn = w.busy
			}
		}),
		fault(func(f *Faults) { f.CommandFails = lost }),
		fault(func(f *Faults) { f.SlowToStop = lost }),
		fault(func(f *Faults) {
			if f.ModemLingers = 0; lost {
				f.ModemLingers = time.Duration(random.Int64N(int64(5 * time.Minute)))
			}
		}),
		fault(func(f *Faults) { f.NoLists = lost }),
		fault(func(f *Faults) { f.NoElements = lost }),
		fault(func(f *Faults) { f.ServerGone = lost }),
		func() { w.Pause(lost) },
		w.Reload,
		ending([]func(){w.Stop, w.Crash}[random.IntN(2)]),
	}
	steps[random.IntN(len(steps))]()
}
