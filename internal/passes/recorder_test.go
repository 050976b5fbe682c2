package passes

import (
	"testing"
	"time"

	"github.com/sidsd/sidsd/track/sgp4"
)

func minute(n int) time.Time { return epoch.Add(time.Duration(n) * time.Minute) }

// passOf returns ten minutes of a satellite with a temporary id, by its nth set of elements.
func passOf(start, set int) Pass {
	return Pass{
		Source: "uhf", NORAD: 99001, Name: "SAT", Start: minute(start), End: minute(start + 10),
		Details: Details{Elements: []sgp4.Elements{{Epoch: minute(set)}}},
	}
}

func TestAPassHasOneRecord(t *testing.T) {
	for name, c := range map[string]struct {
		change           func(*Pass)
		records, writes  int
		lastRecordedSets int
	}{
		"begun again":    {func(*Pass) {}, 1, 1, 1},
		"searched again": {func(p *Pass) { p.End = p.End.Add(30 * time.Millisecond) }, 1, 1, 1},
		"new elements":   {func(p *Pass) { *p = passOf(1, 1) }, 1, 2, 2},
		"a final id":     {func(p *Pass) { p.NORAD = 60001 }, 1, 2, 1},
		"another source": {func(p *Pass) { p.Source = "vhf" }, 2, 2, 1},
		"its twin":       {func(p *Pass) { p.NORAD, p.Name = 99002, "TWIN" }, 2, 2, 1},
		"the next pass":  {func(p *Pass) { *p = passOf(95, 0) }, 2, 2, 1},
	} {
		for _, restart := range []bool{false, true} {
			store, p := &fakeStore{}, passOf(0, 0)
			r := store.recorder()
			if r.Begin(p, epoch); restart {
				r = store.recorder()
			}
			c.change(&p)
			id := r.Begin(p, minute(5))
			last := FromQueue(store.passes[0])
			if len(store.passes) != c.records || store.writes != c.writes || len(last.Elements) != c.lastRecordedSets {
				t.Errorf("%s, restart %v: %d writes gave %+v", name, restart, store.writes, store.passes)
			}
			if last.ID != id || last.NORAD != p.NORAD || !store.passes[c.records-1].Start.Equal(epoch) {
				t.Errorf("%s, restart %v: id %d of %+v", name, restart, id, store.passes)
			}
		}
	}
}

func TestAPassThatIsCutTakesNoLaterFrames(t *testing.T) {
	r := new(fakeStore).recorder()
	id := r.Begin(passOf(0, 0), epoch)
	r.Cut("uhf", 99001, minute(4))
	for at, want := range map[int]int64{-2: 0, -1: id, 4: id, 5: 0} {
		if got := r.At("uhf", 99001, minute(at)); got != want {
			t.Errorf("minute %d: pass %d, want %d", at, got, want)
		}
	}
}

func TestAPassThatIsDroppedBeforeItStartsAndComesBackHasOneRecord(t *testing.T) {
	store := &fakeStore{}
	r := store.recorder()
	r.Begin(passOf(0, 0), epoch.Add(-lead))
	r.Cut("uhf", 99001, epoch.Add(-lead/2))
	if r.Begin(passOf(0, 0), minute(1)); len(store.passes) != 1 || !store.passes[0].End.Equal(minute(10)) {
		t.Errorf("got %+v", store.passes)
	}
}
