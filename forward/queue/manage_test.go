package queue

import (
	"fmt"
	"os"
	"reflect"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/forward"
)

// mixed holds frame 1 delivered, 2 rejected, 3 delivered to a and waiting for b,
// 4 waiting, 5 unidentified, 6 held for the clock, and 7 merely stored.
func mixed(t *testing.T) (*Queue, *Outbox) {
	t.Helper()
	q := open(t, t.TempDir(), Options{})
	o := q.Outbox("a")
	must(t, q.Store([]Record{record(1, "a"), record(3, "a", "b")}))
	deliver(o)
	must(t, q.Store(records(2, 3, "a")))
	drain(o, false, forward.Rejected, -1)
	early, other := held(6, HoldClock), record(7)
	early.Stamp.Boot, other.Origin, other.NORAD = "boot-1", "file", 43880
	must(t, q.Store([]Record{record(4, "a"), held(5, HoldUnidentified), early, other}))
	return q, o
}

func counted(t *testing.T, want int) func(int, error) {
	return func(got int, err error) {
		t.Helper()
		if err != nil || got != want {
			t.Fatalf("got %d frames and %v, want %d", got, err, want)
		}
	}
}

func TestFiltersAndSummary(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, _ := mixed(t)
		at := func(n int) time.Time { return record(n).Time }
		for _, c := range []struct {
			filter Filter
			want   []int
		}{
			{Filter{IDs: []int64{}}, nil},
			{Filter{IDs: []int64{1, 4}}, []int{1, 4}},
			{Filter{States: []State{Waiting}}, []int{3, 4}},
			{Filter{States: []State{Waiting}, Destination: "a"}, []int{4}},
			{Filter{States: []State{Rejected, Held, Stored}}, []int{2, 5, 6, 7}},
			{Filter{Destination: "b"}, []int{3}},
			{Filter{Held: HoldUnidentified}, []int{5}},
			{Filter{Boot: "boot"}, []int{6}},
			{Filter{NORAD: 43880}, []int{7}},
			{Filter{Origin: "file"}, []int{7}},
			{Filter{Since: at(2), Until: at(4)}, []int{2, 3}},
		} {
			expect(t, fmt.Sprintf("%+v", c.filter), numbers(list(t, q, c.filter)), c.want...)
		}
		got, err := q.Summary()
		must(t, err)
		want := Summary{
			Backlogs: map[string]Backlog{"a": {1, 1, at(2), "because"}, "b": {1, 0, at(3), ""}},
			Held:     map[Hold]int{HoldUnidentified: 1, HoldClock: 1}, ClockHeld: map[string]int{"boot-1": 1},
			LastHeard: map[string]time.Time{"tnc": at(6), "file": at(7)}, Bytes: max(got.Bytes, pageSize),
			Warnings: map[string]string{}, Failing: map[string]int{},
			LastHeld: map[Hold][]Record{
				HoldUnidentified: list(t, q, Filter{IDs: []int64{5}}), HoldClock: list(t, q, Filter{IDs: []int64{6}}),
			},
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	})
}

func TestRetryMoveAndDropRepeatNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, o := mixed(t)
		counted(t, 3)(q.Retry(Filter{}))
		expect(t, "retried", drain(o, true, forward.Delivered, 0), 2)
		if _, err := q.Move(Filter{Destination: "a"}, "b"); err == nil {
			t.Error("moved frames from a destination in use")
		}
		counted(t, 2)(q.Drop(Filter{States: []State{Waiting, Held}, Since: record(4).Time, Until: record(6).Time}))
		must(t, q.Store(records(8, 9, "b")))
		counted(t, 2)(q.Move(Filter{Destination: "b"}, "a"))
		expect(t, "moved, and not dropped or delivered before", deliver(o), 8)
		expect(t, "left for b", deliver(q.Outbox("b")))
		expect(t, "kept", numbers(list(t, q, Filter{})), 1, 2, 3, 6, 7, 8)
	})
}

func TestRelabelReleasesHeldFramesAndMergesTwins(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := open(t, t.TempDir(), Options{})
		o := q.Outbox("a")
		all := []Record{record(1, "a"), held(2, HoldUnidentified)}
		for n := 1; n <= 3; n++ { // An hour early: twins of both, and a new frame.
			early := held(n, HoldClock)
			early.Time = early.Time.Add(-time.Hour)
			all = append(all, early)
		}
		must(t, q.Store(all))
		expect(t, "before", deliver(o), 1)
		must(t, q.Relabel(Filter{Held: HoldClock}, func(r *Record) { *r = record(number(r.Frame)+3600, "a") }))
		expect(t, "released", deliver(o), 2, 3)
		expect(t, "stored", numbers(list(t, q, Filter{})), 1, 2, 3)
	})
}

func TestPruneTakesOnlyHistoryAndShrinksTheFile(t *testing.T) {
	for _, by := range []string{"age", "size"} {
		synctest.Test(t, func(t *testing.T) {
			q, _ := mixed(t)
			bulk := records(100, 700)
			for i := range bulk {
				bulk[i].Data = make([]byte, 800)
			}
			must(t, q.Store(bulk))
			time.Sleep(time.Minute)
			must(t, q.Store(records(1000, 1001)))
			must(t, q.Close())
			q = open(t, q.dir, Options{})
			size := func() (bytes int64) {
				for _, suffix := range []string{"", "-wal"} {
					info, err := os.Stat(q.path() + suffix)
					must(t, err)
					bytes += info.Size()
				}
				return bytes
			}
			full, want := size(), []int{2, 3, 4, 6}
			counted(t, 0)(q.Prune(time.Time{}, 0))
			if by == "age" {
				counted(t, 603)(q.Prune(time.Now().Add(-time.Second), 0))
				want = append(want, 1000)
			} else {
				_, err := q.Prune(time.Time{}, full/2)
				must(t, err)
				left := numbers(list(t, q, Filter{Since: record(100).Time}))
				if size() > full/2 || len(left) < 200 || left[0] != 701-len(left) {
					t.Errorf("%d of %d bytes are left, with frames %v", size(), full, left)
				}
				_, err = q.Prune(time.Time{}, 1)
				must(t, err)
			}
			expect(t, by, numbers(list(t, q, Filter{})), want...)
			if size() > full/10 {
				t.Errorf("by %s: %d of %d bytes are left", by, size(), full)
			}
		})
	}
}

func TestHousekeepingSparesWhatAPersonHasYetToSee(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := open(t, t.TempDir(), Options{})
		all := []Record{
			held(1, HoldUnidentified), held(2, HoldAmbiguous), held(3, HoldImplausible), held(4, HoldClock),
			record(5, "a"), held(6, HoldDirectory),
		}
		for i, r := range all {
			if kept := (&entry{record: r}).owed(); kept != (i > 0) {
				t.Errorf("a full memory spares %+v: %v", r, kept)
			}
		}
		must(t, q.Store(all))
		counted(t, 1)(q.Drop(Filter{Destination: "a"}))
		expect(t, "with its delivery dropped", numbers(list(t, q, Filter{States: []State{Stored}})), 5)
		time.Sleep(time.Hour)
		counted(t, 2)(q.Prune(time.Now(), 1))
		expect(t, "pruned", numbers(list(t, q, Filter{})), 2, 3, 4, 6)
	})
}

func TestResendRepeatsOnlyWhatIsAskedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := open(t, t.TempDir(), Options{})
		must(t, q.Store(records(1, 4, "a", "b")))
		a, b := q.Outbox("a"), q.Outbox("b")
		deliver(a)
		deliver(b)
		counted(t, 2)(q.Resend(Filter{Destination: "a", Since: record(2).Time}))
		expect(t, "again for a", deliver(a), 2, 3)
		expect(t, "again for b", deliver(b))
	})
}

func TestAnEarlyTryAtAStartIsNoneOfTheDaysRetries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		reject := func(o *Outbox, retry bool, want int) {
			t.Helper()
			synctest.Wait()
			j := o.Take(retry)
			if _, rejections := j.History(); rejections != want {
				t.Fatalf("%d rejections count, want %d", rejections, want)
			}
			j.Settle(forward.Result{Verdict: forward.Rejected}, time.Minute)
		}
		for start := range 8 {
			q := open(t, dir, Options{})
			must(t, q.Store(records(1, 2, "a")))
			o := q.Outbox("a")
			if reject(o, start > 0, 0); start == 7 {
				time.Sleep(time.Minute + time.Second)
				reject(o, true, 1)
			}
			must(t, q.Close())
		}
	})
}
