package queue

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/dev/testenv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var epoch = time.Date(2020, time.April, 29, 15, 0, 0, 0, time.UTC)

func record(n int, destinations ...string) Record {
	r := Record{Satellite: "UWE-3", Origin: "tnc", Frame: forward.Frame{
		Time: epoch.Add(time.Duration(n) * time.Second), Data: fmt.Appendf(nil, "frame %d", n),
		NORAD: 39446, Callsign: "DL0TST", Latitude: 49.5, Longitude: -8.25,
	}}
	for _, destination := range destinations {
		r.Deliveries = append(r.Deliveries, Delivery{Destination: destination})
	}
	return r
}

func held(n int, reason Hold) Record {
	r := record(n)
	r.NORAD, r.Satellite, r.Held = 0, "", reason
	return r
}

func records(from, to int, destinations ...string) (all []Record) {
	for n := from; n < to; n++ {
		all = append(all, record(n, destinations...))
	}
	return all
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string, options Options) *Queue {
	t.Helper()
	q, err := Open(dir, options)
	must(t, err)
	t.Cleanup(func() { q.Close() })
	return q
}

func list(t testing.TB, q *Queue, filter Filter) (all []Record) {
	t.Helper()
	for r, err := range q.List(filter) {
		must(t, err)
		all = append(all, r)
	}
	return all
}

func number(frame forward.Frame) int { return int(frame.Time.Sub(epoch) / time.Second) }

// drain settles every job of one lane that is due, in a synctest bubble.
func drain(o *Outbox, retry bool, verdict forward.Verdict, wait time.Duration) (numbers []int) {
	for {
		synctest.Wait()
		j := o.Take(retry)
		if j == nil {
			return numbers
		}
		numbers = append(numbers, number(j.Frame()))
		j.Settle(forward.Result{Verdict: verdict, Reason: "because"}, wait)
	}
}

func deliver(o *Outbox) []int { return drain(o, false, forward.Delivered, 0) }

func expect(t testing.TB, what string, got []int, want ...int) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("%s: got frames %v, want %v", what, got, want)
	}
}

func TestEveryFieldSurvivesReopening(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "odd ?#% name")
	if runtime.GOOS == "windows" { // No name there has a question mark.
		dir = strings.ReplaceAll(dir, "?", "")
	}
	want := record(1, "a", "b")
	want.Port, want.Frequency, want.Rig, want.Altitude = 12, 10_489_750_000, 437_000_000, 310
	want.Pointing = &forward.Pointing{Azimuth: 0, Elevation: -1.5}
	want.Rotator = &forward.Pointing{Azimuth: 3, Elevation: 4}
	want.Replayed, want.Approximate, want.Data = true, true, bytes.Repeat([]byte{0, 0xC0}, 32<<10)
	want.Evidence, want.Pass = "clock=modem", 1588172400
	want.Stamp = Stamp{Boot: "b", Uptime: time.Hour, Wall: epoch}
	stored := []Record{want}
	q := open(t, dir, Options{})
	must(t, q.Store(stored))
	must(t, q.Close())
	if got := list(t, open(t, dir, Options{}), Filter{}); !reflect.DeepEqual(got, stored) || got[0].State() != Waiting {
		t.Errorf("got %.200v", got)
	}
}

func TestWhatCountsAsOneReception(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	later, other := record(1, "a"), record(1, "a")
	later.Time, other.NORAD = later.Time.Add(time.Millisecond), 43880
	all := []Record{
		held(1, HoldUnidentified), held(1, HoldUnidentified), record(1, "a"), record(1, "b"), held(1, HoldAmbiguous),
		later, other,
	}
	must(t, q.Store(all))
	var ids []int
	for _, r := range all {
		ids = append(ids, int(r.ID))
	}
	expect(t, "IDs", ids, 1, 1, 1, 1, 1, 2, 3)
	first := list(t, q, Filter{IDs: []int64{1}})[0]
	if first.Held != "" || len(first.Deliveries) != 2 || all[4].State() != Waiting {
		t.Errorf("stored %+v; its held repeat became %+v", first, all[4])
	}
}

func TestNewFramesGoInOrderAheadOfTheBacklog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := open(t, t.TempDir(), Options{})
		o := q.Outbox("a")
		q.Add(record(1, "a"))
		q.Add(record(2, "a"))
		time.Sleep(time.Minute)
		q.Add(record(3, "a"))
		q.Add(record(4, "a", "b"))
		expect(t, "a", deliver(o), 3, 4, 1, 2)
		expect(t, "b", deliver(q.Outbox("b")), 4)
	})
}

func TestABurstIsGivenOutExactlyOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := open(t, t.TempDir(), Options{})
		o := q.Outbox("a")
		var want []int
		for n := range 3 * maxFresh {
			q.Add(record(n, "a"))
			want = append(want, n)
		}
		expect(t, "burst", slices.Sorted(slices.Values(deliver(o))), want...)
		expect(t, "again", deliver(o))
	})
}

func TestRetriesComeWhenDueAndAtOnceAfterARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		q := open(t, dir, Options{})
		o := q.Outbox("a")
		must(t, q.Store(records(1, 3, "a")))
		expect(t, "first", drain(o, false, forward.Unavailable, time.Minute), 1, 2)
		time.Sleep(time.Minute - time.Second)
		expect(t, "early", drain(o, true, forward.Unavailable, time.Minute))
		time.Sleep(time.Second)
		expect(t, "due", drain(o, true, forward.Unavailable, time.Hour), 1, 2)
		o.Hurry()
		expect(t, "hurried", drain(o, true, forward.Rejected, time.Hour), 1, 2)
		o.Hurry()
		expect(t, "rejected and hurried", drain(o, true, forward.Rejected, time.Hour))
		must(t, q.Close())

		q = open(t, dir, Options{})
		o = q.Outbox("a")
		expect(t, "restarted", drain(o, true, forward.Rejected, -1), 1, 2)
		time.Sleep(time.Minute)
		expect(t, "left for a person", drain(o, true, forward.Delivered, 0))
		if got := list(t, q, Filter{})[0].Deliveries[0]; got != (Delivery{"a", Rejected, 4, "because"}) {
			t.Errorf("got %+v", got)
		}
	})
}

func TestOnlyOneOpenerDeliversToADestination(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		daemon, replay := open(t, dir, Options{}), open(t, dir, Options{})
		first, second := daemon.Outbox("a"), replay.Outbox("a")
		must(t, replay.Store(records(1, 3, "a")))
		time.Sleep(2 * pollInterval)
		expect(t, "the second", deliver(second))
		expect(t, "the first", deliver(first), 1, 2)
		daemon.Add(record(3, "a"))
		first.Close()
		time.Sleep(2 * pollInterval)
		expect(t, "the second, alone", deliver(second), 3)
	})
}

func TestASchemaFromTheFutureIsRefusedUntouched(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, fileName)
	c, err := openDatabase(path)
	must(t, err)
	must(t, c.script(fmt.Sprintf("PRAGMA user_version = %d", len(migrations)+1)))
	c.close()
	before, err := os.ReadFile(path)
	must(t, err)
	_, err = Open(dir, Options{MemoryLimit: 1 << 20})
	if after, _ := os.ReadFile(path); !errors.Is(err, ErrNewer) || !bytes.Equal(before, after) {
		t.Errorf("got %v; unchanged: %v", err, bytes.Equal(before, after))
	}
}

func TestListPagesThroughFramesOfOneMillisecond(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	all := records(0, 3000, "a")
	for i := range all {
		all[i].Time = epoch
	}
	must(t, q.Store(all))
	if got := list(t, q, Filter{States: []State{Waiting}}); !reflect.DeepEqual(got, all) {
		t.Errorf("got %d frames, or in another order", len(got))
	}
}

func TestABatchStoresWhatSingleRecordsWould(t *testing.T) {
	testenv.Slow(t)
	random := rand.New(rand.NewPCG(3, 4))
	together, singly := open(t, t.TempDir(), Options{}), open(t, t.TempDir(), Options{})
	for round := range 4 {
		var group []Record
		for i := range 5 * batchSize {
			n := round*1000 + i
			if random.IntN(50) == 0 { // a twin, of this round or the first
				n = random.IntN(2)*round*1000 + random.IntN(i+1)
			}
			r := []Record{record(n, "a"), record(n, "a", "b"), record(n), held(n, HoldAmbiguous)}[random.IntN(4)]
			r.Replayed = random.IntN(2) == 0
			group = append(group, r)
			must(t, singly.Store([]Record{r}))
		}
		must(t, together.Store(group))
		for _, r := range group {
			if got := list(t, singly, Filter{IDs: []int64{r.ID}}); len(got) != 1 || !bytes.Equal(got[0].Data, r.Data) {
				t.Fatalf("%s was given the ID %d", r.Data, r.ID)
			}
		}
	}
	if !reflect.DeepEqual(list(t, together, Filter{}), list(t, singly, Filter{})) {
		t.Error("the two queues differ")
	}
}

func TestABatchKeepsEveryFieldWhetherOrNotItsFramesAreAlike(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	all := records(0, 2*batchSize, "a")
	for i := range all {
		r := &all[i]
		r.Pass, r.Rig, r.Frequency, r.Evidence = 7, 437_000_000, int64(i), fmt.Sprint("evidence ", i)
		r.Pointing = &forward.Pointing{Azimuth: float64(i), Elevation: float64(-i)}
		r.Stamp = Stamp{Boot: "b", Uptime: time.Duration(i) * time.Hour, Wall: r.Time.Add(time.Hour)}
	}
	all[len(all)-1].Origin = "other"
	must(t, q.Store(all))
	if got := list(t, q, Filter{}); !reflect.DeepEqual(got, all) {
		t.Errorf("got %+v", got)
	}
}
