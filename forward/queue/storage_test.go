package queue

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/forward"
)

// failWrites makes every write of the queue fail, or work again, on any system.
// The program's tests use a disk that is really full.
func failWrites(t *testing.T, q *Queue, fail bool) {
	t.Helper()
	synctest.Wait()
	c, err := connect(q.path(), "rw")
	must(t, err)
	defer c.close()
	events := []string{"INSERT ON frames", "UPDATE ON deliveries", "INSERT ON counters", "INSERT ON passes"}
	for i, event := range events {
		statement := fmt.Sprintf(`DROP TRIGGER IF EXISTS fault%d`, i)
		if fail {
			statement = fmt.Sprintf(`CREATE TRIGGER IF NOT EXISTS fault%d BEFORE %s
				BEGIN SELECT RAISE(ABORT, 'no room'); END`, i, event)
		}
		must(t, c.script(statement))
	}
}

func numbers(all []Record) (found []int) {
	for _, r := range all {
		found = append(found, number(r.Frame))
	}
	return found
}

func TestOverflowEvictsHistoryFirstAndCountsEachLoss(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sample := record(10, "a")
		q := open(t, t.TempDir(), Options{MemoryLimit: 5*sample.size() + 100})
		o := q.Outbox("a")
		failWrites(t, q, true)
		add := func(lost, lostHistory int, all ...Record) {
			t.Helper()
			for _, r := range all {
				q.Add(r)
				synctest.Wait()
			}
			if h := q.Health(); h.Err == nil || h.Lost != lost || h.LostHistory != lostHistory {
				t.Fatalf("got %+v, want %d lost and %d of history", h, lost, lostHistory)
			}
		}
		add(0, 0, held(10, HoldClock), record(11, "a"), held(12, HoldUnidentified))
		expect(t, "from memory", deliver(o), 11)
		add(0, 2, records(13, 17, "a")...)
		add(2, 2, records(17, 19, "a")...)
		failWrites(t, q, false)
		time.Sleep(2 * pollInterval)
		expect(t, "stored", numbers(list(t, q, Filter{})), 14, 15, 16, 17, 18)
		expect(t, "delivered", slices.Sorted(slices.Values(deliver(o))), 14, 15, 16, 17, 18)
	})
}

func TestAnOutboxReopenedOnAFailingDiskRepeatsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := open(t, t.TempDir(), Options{MemoryLimit: 1 << 20})
		o := q.Outbox("a")
		must(t, q.Store(records(1, 3, "a")))
		failWrites(t, q, true)
		expect(t, "before", deliver(o), 1, 2)
		q.Add(record(3, "a"))
		o.Close()
		expect(t, "reopened", deliver(q.Outbox("a")), 3)
	})
}

func TestEachFrameIsDeliveredOnceWhateverHappens(t *testing.T) {
	for seed := range uint64(4) {
		synctest.Test(t, func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 3))
			q := open(t, t.TempDir(), Options{MemoryLimit: 1 << 20})
			names := []string{"a", "b"}
			delivered := map[string][]int{}
			var flying []*job
			var added []int
			settle := func(j *job, verdict forward.Verdict, wait time.Duration) {
				if name := j.outbox.destination; verdict == forward.Delivered {
					delivered[name] = append(delivered[name], number(j.frame))
				}
				j.Settle(forward.Result{Verdict: verdict}, wait)
			}
			for range 600 {
				switch step := random.IntN(100); {
				case step < 15:
					q.Add(record(len(added), names...))
					added = append(added, len(added))
				case step < 55:
					if j := q.Outbox(names[random.IntN(2)]).Take(random.IntN(2) == 0); j != nil {
						flying = append(flying, j.(*job))
					}
				case step < 80 && len(flying) > 0:
					i := random.IntN(len(flying))
					verdicts := []forward.Verdict{forward.Delivered, forward.Unavailable, forward.Rejected}
					verdict := verdicts[random.IntN(3)]
					wait := time.Duration(random.IntN(4)) * time.Second
					if verdict == forward.Rejected && wait == 0 {
						wait = -1
					}
					settle(flying[i], verdict, wait)
					flying = slices.Delete(flying, i, i+1)
				case step < 80:
				case step < 83:
					_, _ = q.Retry(Filter{}) // It fails while the disk does.
				case step < 85:
					q.Outbox("a").Hurry()
				case step < 89:
					failWrites(t, q, random.IntN(2) == 0)
				case step < 94:
					time.Sleep(700 * time.Millisecond)
				default:
					synctest.Wait()
				}
			}
			for _, j := range flying {
				settle(j, forward.Delivered, 0)
			}
			failWrites(t, q, false)
			time.Sleep(5 * time.Second)
			_, err := q.Retry(Filter{})
			must(t, err)
			for _, name := range names {
				got := slices.Concat(delivered[name], deliver(q.Outbox(name)),
					drain(q.Outbox(name), true, forward.Delivered, 0))
				expect(t, fmt.Sprint("seed ", seed, " to ", name), slices.Sorted(slices.Values(got)), added...)
			}
			expect(t, "owed", numbers(list(t, q, Filter{States: []State{Waiting, Rejected}})))
			expect(t, "stored", numbers(list(t, q, Filter{})), added...)
		})
	}
}

func TestADeletedDatabaseIsMadeAnewAndRepeatsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var complaints int
		q := open(t, t.TempDir(), Options{MemoryLimit: 1 << 20, OnHealth: func(h Health) {
			if h.Err != nil {
				complaints++
			}
		}})
		o := q.Outbox("a")
		q.Add(record(1, "a"))
		synctest.Wait()
		old := o.Take(false)
		if err := os.Remove(q.path()); err != nil {
			t.Skipf("this system does not delete open files: %v", err)
		}
		time.Sleep(2 * pollInterval)
		q.Add(record(2, "a")) // It must not be mistaken for the frame in flight.
		synctest.Wait()
		young := o.Take(false)
		old.Settle(forward.Result{Verdict: forward.Delivered}, 0)
		synctest.Wait()
		must(t, q.Store(records(3, 4, "a")))
		expect(t, "beside the one in flight", deliver(o), 3)
		young.Settle(forward.Result{Verdict: forward.Delivered}, 0)
		must(t, q.Close())
		expect(t, "stored", numbers(list(t, open(t, q.dir, Options{}), Filter{States: []State{Delivered}})), 2, 3)
		if complaints != 1 {
			t.Errorf("the loss was reported %d times", complaints)
		}
	})
}

func TestARepairCutShortIsFinished(t *testing.T) {
	for _, stage := range []string{"rebuilding", "rebuilt", "moved aside"} {
		t.Run(stage, func(t *testing.T) {
			q := open(t, t.TempDir(), Options{})
			must(t, q.Store(records(1, 4, "a")))
			must(t, q.Close())
			content, err := os.ReadFile(q.path())
			must(t, err)
			clear(content[:100])
			must(t, os.WriteFile(q.path(), content, 0o600))
			if stage == "rebuilding" {
				must(t, os.WriteFile(q.file(rebuiltName), content[:3000], 0o600))
			} else {
				must(t, q.rebuild())
			}
			if stage == "moved aside" {
				must(t, os.Rename(q.path(), q.rebuilt().MovedTo))
			}
			var repair Repair
			q = open(t, q.dir, Options{OnRepair: func(r Repair) { repair = r }})
			expect(t, "recovered", numbers(list(t, q, Filter{States: []State{Waiting}})), 1, 2, 3)
			aside, _ := os.ReadFile(repair.MovedTo)
			if repair.Recovered != 3 || repair.Owed != 3 || !bytes.Equal(aside, content) {
				t.Errorf("reported %+v, which holds %d bytes", repair, len(aside))
			}
		})
	}
}

func TestADamagedDatabaseFromTheFutureIsLeftUntouched(t *testing.T) {
	for _, limit := range []int{0, 1 << 20} {
		dir := t.TempDir()
		path := filepath.Join(dir, fileName)
		c, err := openDatabase(path)
		must(t, err)
		must(t, c.script(fmt.Sprintf("PRAGMA user_version = %d", len(migrations)+1)))
		c.close()
		must(t, os.Truncate(path, 3*pageSize))
		before, err := os.ReadFile(path)
		must(t, err)
		q, err := Open(dir, Options{MemoryLimit: limit})
		if err == nil {
			q.Close()
		}
		if after, _ := os.ReadFile(path); !errors.Is(err, ErrNewer) || !bytes.Equal(before, after) {
			t.Errorf("memory limit %d: got %v; unchanged: %v", limit, err, bytes.Equal(before, after))
		}
	}
}
