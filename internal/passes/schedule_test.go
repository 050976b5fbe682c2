package passes

import (
	"slices"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/track"
)

var dayEnd = epoch.Add(24 * time.Hour)

func TestALoneSatelliteGetsItsPassesWhole(t *testing.T) {
	targets, g := madeUp(t, 1, 1), newGroup(newMast(360, 90))
	for _, least := range []track.Degrees{0, 20} {
		g.Sources[0].MinElevation = least
		passes, _ := wuerzburg.Passes(targets[0].Orbit, epoch, dayEnd)
		passes = slices.DeleteFunc(passes, func(p track.Pass) bool { return p.MaxElevation < least })
		same := func(s Slot, p track.Pass) bool {
			return s.Start.Sub(p.AOS).Abs() < time.Second && s.End.Sub(p.LOS).Abs() < time.Second && s.EndsAtLOS
		}
		if slots := g.Schedule(t.Context(), targets, epoch, dayEnd).Slots; len(passes) == 0 || !slices.EqualFunc(slots, passes, same) {
			t.Errorf("above %v°: got %v, want %v", least, slots, passes)
		}
	}
}

func TestSchedulesKeepTheRules(t *testing.T) {
	testenv.Slow(t)
	shifted := &rotator.Mechanics{Min: rotator.Position{Azimuth: -180, Elevation: 5}, Max: rotator.Position{Azimuth: 180, Elevation: 85}, Speed: rotator.Position{Azimuth: 2, Elevation: 1}, Tolerance: 3}
	for seed, mast := range []*rotator.Mechanics{nil, newMast(360, 90), newMast(450, 180), newMast(360, 0), newMast(200, 150), shifted} {
		targets, g := madeUp(t, uint64(seed), 30), newGroup(mast)
		targets[0].Priority, targets[1].Priority, targets[2].Priority = 10, 5, -1
		slots := g.Schedule(t.Context(), targets, epoch, dayEnd).Slots
		if len(slots) < 50 {
			t.Fatalf("mast %v: only %d slots", mast, len(slots))
		}
		for _, alone := range g.Schedule(t.Context(), targets[:1], epoch, dayEnd).Slots {
			if !slices.ContainsFunc(slots, func(s Slot) bool { return s.Start.Equal(alone.Start) && s.End.Equal(alone.End) }) {
				t.Errorf("mast %v: the first priority lost some of its pass at %v", mast, alone.Start)
			}
		}
		for i, slot := range slots[1:] {
			last, need := slots[i], tick
			if mast != nil {
				need = max(need, mast.Travel(last.Steering.At(last.End), slot.Steering.At(slot.Start)))
			}
			if gap := slot.Start.Sub(last.End); gap < need {
				t.Errorf("mast %v: %v before %v, and it needs %v", mast, gap, slot.Start, need)
			}
			for _, edge := range []time.Time{slot.Start, slot.End} {
				if look, _ := wuerzburg.Look(slot.Orbit, edge); look.Elevation < -0.01 {
					t.Errorf("mast %v: %s is down at %v", mast, slot.Name, edge)
				}
			}
			for at := slot.Start; mast != nil && at.Before(slot.End.Add(time.Second)); at = at.Add(cycle) {
				if to := slot.Steering.At(at); to != mast.Clamp(to) {
					t.Errorf("mast %v: a move to %v", mast, to)
				}
			}
		}
	}
}

func TestThePlanHardlyDependsOnWhenItIsMade(t *testing.T) {
	testenv.Slow(t)
	targets, g := madeUp(t, 7, 60), newGroup(newMast(450, 180))
	first := g.Schedule(t.Context(), targets, epoch, dayEnd).Slots
	for i := 5; i < len(first); i += 20 {
		middle := first[i].Start.Add(first[i].End.Sub(first[i].Start) / 2)
		if again := g.Schedule(t.Context(), targets, middle, middle.Add(time.Hour)).Slots; again[0].NORAD != first[i].NORAD {
			t.Errorf("a restart at %v leaves %s for %s", middle, first[i].Name, again[0].Name)
		}
	}
}

func TestASatelliteThatNeverSetsFillsTheGaps(t *testing.T) {
	g := newGroup(nil)
	low, stationary := madeUp(t, 1, 1), targetsIn(t, []byte(ommHeader+ommRow(99, 1.0027, 0.05, 0, 326)))
	alone := g.Schedule(t.Context(), low, epoch, dayEnd).Slots
	if both := g.Schedule(t.Context(), append(stationary, low...), epoch, dayEnd).Slots; len(both) != 2*len(alone)+1 {
		t.Errorf("%d passes and their gaps make %d slots", len(alone), len(both))
	}
}

func TestRadiosOfAGroupTakeWhatEachCanHear(t *testing.T) {
	targets, g := madeUp(t, 1, 1), newGroup(newMast(360, 90))
	g.Sources = append(g.Sources, Source{Name: "vhf", MinElevation: 20}, Source{Name: "deaf"})
	targets[0].Downlinks["vhf"] = Downlink{Frequency: 145_900_000}
	counts := map[int]int{}
	for _, slot := range g.Schedule(t.Context(), targets, epoch, dayEnd).Slots {
		if counts[len(slot.Downlinks)]++; (slot.MaxElevation >= 20) != (len(slot.Downlinks) == 2) {
			t.Errorf("a pass of %.0f° has %v", slot.MaxElevation, slot.Downlinks)
		}
	}
	if len(counts) != 2 {
		t.Errorf("slots by their number of radios: %v", counts)
	}
}

func BenchmarkPlan(b *testing.B) {
	targets, g := madeUp(b, 1, 355), newGroup(newMast(450, 180))
	for b.Loop() {
		g.Schedule(b.Context(), targets, epoch, epoch.Add(planLength))
	}
}
