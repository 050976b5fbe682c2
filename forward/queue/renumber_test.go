package queue

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/forward"
)

func TestRenumberKeepsHistoryAndCorrectsWhatIsOwed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := open(t, t.TempDir(), Options{})
		must(t, q.Store([]Record{record(1, "a"), record(2, "a", "b")}))
		expect(t, "sent with the old id", deliver(q.Outbox("a")), 1, 2)
		b := q.Outbox("b")
		drain(b, false, forward.Rejected, -1)
		q.Add(record(3, "b")) // so it is in the outbox's memory
		q.Add(record(4, "b"))
		synctest.Wait()
		label := func(r *Record) {
			if r.NORAD = 7; number(r.Frame) == 4 {
				r.NORAD, r.Satellite, r.Held = 0, "", HoldImplausible
			}
		}
		for _, want := range []int{3, 0} {
			if frames, err := q.Renumber(map[string]int{"uwe-3": 7, "other": 8}, label); err != nil || frames != want {
				t.Fatalf("changed %d, want %d: %v", frames, want, err)
			}
		}
		var got []string
		for _, r := range list(t, q, Filter{}) {
			got = append(got, fmt.Sprint(number(r.Frame), r.NORAD, " ", r.State(), len(r.Deliveries)))
		}
		if fmt.Sprint(got) != "[1 39446 delivered1 2 39446 delivered1 2 7 waiting1 3 7 waiting1 4 0 held0]" {
			t.Error(got)
		}
		for range 2 {
			synctest.Wait()
			if job := b.Take(false); job == nil || job.Frame().NORAD != 7 {
				t.Fatalf("offered %v", job)
			}
		}
	})
}

func TestFindAllowsForATimeThatWasCutOrRounded(t *testing.T) {
	dir := t.TempDir()
	heard := record(0, "a")
	heard.Time = epoch.Add(600 * time.Millisecond)
	must(t, open(t, dir, Options{}).Store([]Record{heard, record(5, "a")}))
	snapshot, err := OpenSnapshot(dir)
	must(t, err)
	defer snapshot.Close()
	for _, c := range []struct {
		frame           int
		time, precision time.Duration
		found           int
	}{
		{0, 600 * time.Millisecond, 0, 1}, {0, 0, 0, 0}, {0, 0, time.Second, 1},
		{0, time.Second, time.Second, 1}, {0, 2 * time.Second, time.Second, 0},
		{1, 0, time.Second, 0}, {5, 4 * time.Second, time.Second, 0},
		{5, 5 * time.Second, time.Second, 1}, {5, 0, time.Minute, 1},
	} {
		found, err := snapshot.Find(record(c.frame).Data, epoch.Add(c.time), c.precision)
		if err != nil || len(found) != c.found {
			t.Errorf("%+v: found %d, %v", c, len(found), err)
		}
	}
}

func TestSchema1IsReadBeforeItsMigrationAndSalvagedAfterIt(t *testing.T) {
	dir := t.TempDir()
	database, err := os.ReadFile(samplePath(t, 1))
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, fileName), database, 0o600))
	snapshot, err := OpenSnapshot(dir)
	must(t, err)
	first := sample(1)[0]
	found, err := snapshot.Find(first.Data, first.Time, 0)
	if must(t, err); len(found) != 1 || snapshot.Match(&first) != nil {
		t.Errorf("found %v", found)
	}
	snapshot.Close()

	q := open(t, dir, Options{})
	wider := []Record{held(9, HoldImplausible)}
	wider[0].Evidence = "clock=modem"
	must(t, q.Store(wider))
	must(t, q.Close())
	must(t, os.WriteFile(filepath.Join(dir, damageMark), nil, 0o600))
	repaired := false
	q = open(t, dir, Options{OnRepair: func(Repair) { repaired = true }})
	if got := list(t, q, Filter{}); !repaired || !reflect.DeepEqual(got, append(sample(1), wider...)) {
		t.Errorf("repaired %v, to %+v", repaired, got)
	}
}
