package simulation

import (
	"cmp"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/passes"
)

var nights = flag.Uint64("nights", 1, "how many nights of faults to judge the outcomes by")

// mostlyDead has satellites that all name themselves, so that no frame is held. One in three is alive.
func mostlyDead(seed uint64) []Satellite {
	sky := MadeUp(seed, 26)
	for i := range sky {
		if sky[i].Callsign = "DP0SA" + string(rune('A'+i)); i%3 != 0 {
			sky[i].Interval = 0
		}
	}
	return sky
}

// A mishap begins a fault, and returns what ends it.
type mishap struct {
	cause passes.Cause
	begin func() (end func())
	// onset says when it first made a difference, if that is not at once, or is zero if it never did.
	onset func() time.Time
}

func mishapsOf(w *World) []mishap {
	fault := func(cause passes.Cause, set func(*Faults)) mishap {
		return mishap{cause: cause, begin: func() func() {
			w.Change(set)
			return func() { w.Change(func(f *Faults) { *f = Faults{} }) }
		}}
	}
	between := func(cause passes.Cause, begin, end func()) mishap {
		return mishap{cause: cause, begin: func() func() { begin(); return end }}
	}
	all := []mishap{
		between(passes.CauseStopped, w.Stop, w.Start), between(passes.CauseStopped, w.Crash, w.Start),
		between(passes.CauseClock, w.Reboot, w.SetClock),
		fault(passes.CauseModem, func(f *Faults) { f.ModemGone, f.CommandFails = !w.Command, w.Command }),
	}
	if w.Rig {
		all = append(all, between(passes.CausePaused, func() { w.Pause(true) }, func() { w.Pause(false) }),
			fault(passes.CauseRig, func(f *Faults) { f.RigGone = true }),
			fault(passes.CauseRig, func(f *Faults) { f.RigStuckOn = 433_000_000 }),
			fault(passes.CauseRotator, func(f *Faults) { f.RotatorGone = true }),
			fault(passes.CauseRotator, func(f *Faults) { f.RotatorJammed = true }))
		all[len(all)-1].onset = func() (t time.Time) {
			w.locked(func() { t = w.antenna.balked })
			return t
		}
	}
	return all
}

// upsetInTurn brings on each mishap, in a random order, at random times and for a random while.
func upsetInTurn(mishaps []mishap, random *rand.Rand) (spells []Spell) {
	minutes := func(least, most int) { time.Sleep(time.Duration(least*60+random.IntN((most-least)*60)) * time.Second) }
	for _, i := range random.Perm(len(mishaps)) {
		minutes(3, 20)
		from, end := time.Now(), mishaps[i].begin()
		minutes(5, 35)
		if onset := mishaps[i].onset; onset != nil {
			from = cmp.Or(onset(), time.Now())
		}
		end()
		spells = append(spells, Spell{mishaps[i].cause, from, time.Now()})
	}
	return spells
}

func TestEachPassOfANightOfFaultsGetsItsOutcomeAndCause(t *testing.T) {
	testenv.Slow(t)
	var score Score
	for night := range 2 * *nights {
		follows := night%2 == 0
		setup := Setup{Seed: night, Satellites: mostlyDead(night), Rig: follows, Rotator: follows,
			Command: night%4 == 2}
		Run(t, setup, func(t *testing.T, w *World) {
			spells := []Spell{{passes.CauseStopped, Epoch.Add(-time.Hour), Epoch}}
			spells = append(spells, upsetInTurn(mishapsOf(w), rand.New(rand.NewPCG(night, 2)))...)
			end := time.Now()
			all := slices.DeleteFunc(w.Audit().Passes, func(p passes.Pass) bool { return p.End.After(end) })
			for _, p := range all {
				frame := false
				for _, sent := range w.heard {
					frame = frame || sent.norad == p.NORAD && sent.read.After(p.Start) &&
						sent.read.Before(p.End.Add(time.Second))
				}
				if p.End.After(p.Start) {
					score.Add(t, &p, Truth(&p, spells, frame, false))
				}
			}
			if !follows {
				w.expectEveryPass(t, all, end)
			}
		})
	}
	score.Check(t, "heard", "silent", "missed stopped", "missed paused", "missed clock", "missed modem", "missed rig",
		"missed rotator")
}

// expectEveryPass is for a source that does not follow, and so has a record of each, whether or not sidsd ran.
func (w *World) expectEveryPass(t *testing.T, recorded []passes.Pass, end time.Time) {
	for _, s := range w.Satellites {
		orbit, err := s.orbit()
		w.must(err)
		found, err := position.Passes(orbit, Epoch, end)
		w.must(err)
		for _, pass := range found {
			same := func(p passes.Pass) bool { return p.NORAD == s.NORAD && p.End.Sub(pass.LOS).Abs() < time.Second }
			if !pass.LOS.IsZero() && !slices.ContainsFunc(recorded, same) {
				t.Errorf("the pass of %s until %v has no record", s.name(), pass.LOS)
			}
		}
	}
}

func TestSilenceOutlastsARestartAndACrash(t *testing.T) {
	testenv.Slow(t)
	sky := mostlyDead(3)
	for i := range sky {
		sky[i].Interval = 0
	}
	Run(t, Setup{Satellites: sky}, func(t *testing.T, w *World) {
		w.locked(func() { w.silent = true })
		last := 0
		for _, end := range []func(){w.Stop, w.Crash, w.Stop, w.Crash} {
			time.Sleep(55 * time.Minute)
			before := w.Station.Status()
			end()
			w.Start()
			after := w.Station.Status()
			if n := after.Sources[0].SilentPasses; n <= last || n != before.Sources[0].SilentPasses {
				t.Errorf("%d silent passes, then %d, and after the start %d", last, before.Sources[0].SilentPasses, n)
			}
			if last = after.Sources[0].SilentPasses; !slices.Equal(before.Problems, after.Problems) {
				t.Errorf("%q became %q", before.Problems, after.Problems)
			}
		}
		if r := w.Station.Status(); len(r.ProblemDetails) != 1 || r.ProblemDetails[0].Code != "source_silent" ||
			r.LastDay.Silent < 10 {
			t.Errorf("%q, and %v", r.Problems, r.LastDay)
		}
	})
}
