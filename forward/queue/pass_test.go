package queue

import (
	"bytes"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// pass lasts ten minutes from second n.
func pass(n int) Pass {
	start := record(n).Time
	return Pass{
		ID: int64(n), Origin: "tnc", NORAD: 39446, Satellite: "UWE-3",
		Start: start, End: start.Add(10 * time.Minute), Detail: strings.Repeat("x", 1000),
	}
}

func inPass(id int64, r Record) Record {
	r.Pass = id
	return r
}

func passes(t testing.TB, q *Queue, filter Filter) (all []Pass) {
	t.Helper()
	q.catchUp()
	for p, err := range q.Passes(filter) {
		must(t, err)
		all = append(all, p)
	}
	return all
}

func passIDs(all []Pass) (ids []int) {
	for _, p := range all {
		ids = append(ids, int(p.ID))
	}
	return ids
}

func TestPassesAreReplacedFilteredAndWrittenAtClose(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	long, other := pass(1), pass(2000)
	long.ID, long.End = 9000, record(5000).Time
	other.NORAD, other.Origin = 43880, "dongle"
	for _, p := range []Pass{pass(1000), pass(2000), pass(3000), long, other} {
		q.AddPass(p)
	}
	must(t, q.Close())
	q = open(t, q.dir, Options{})
	expect(t, "all", passIDs(passes(t, q, Filter{})), 9000, 1000, 2000, 3000)
	expect(t, "by ID", passIDs(passes(t, q, Filter{Pass: 3000})), 3000)
	expect(t, "by satellite", passIDs(passes(t, q, Filter{NORAD: 43880})), 2000)
	expect(t, "by origin", passIDs(passes(t, q, Filter{Origin: "dongle"})), 2000)
	span := Filter{Since: record(2500).Time, Until: record(3000).Time}
	expect(t, "by span", passIDs(passes(t, q, span)), 9000, 2000)
	recent, err := q.RecentPasses(2)
	if err != nil || !slices.Equal(recent, []Pass{long, pass(3000)}) {
		t.Errorf("got %v, %v", passIDs(recent), err)
	}
}

func TestTheLatestPassesOutlastAFailingDisk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := open(t, t.TempDir(), Options{MemoryLimit: 1 << 20})
		failWrites(t, q, true)
		for n := 1; n <= maxUnsavedPasses+5; n++ {
			q.AddPass(pass(n))
		}
		synctest.Wait()
		changed := pass(6)
		changed.Detail = "later"
		q.AddPass(changed)
		failWrites(t, q, false)
		time.Sleep(2 * pollInterval)
		if got := passes(t, q, Filter{}); len(got) != maxUnsavedPasses || got[0] != changed {
			t.Errorf("got passes %v", passIDs(got))
		}
	})
}

func TestRelabelFindsThePassOfALiveFrame(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	q.AddPass(pass(1000))
	var all []Record
	for _, n := range []int{939, 940, 1100, 1101, 1102, 1103, 1660, 1661} {
		all = append(all, held(n, HoldDirectory))
	}
	all[2].Replayed, all[3].Origin, all[4].Pass = true, "other", 7
	must(t, q.Store(all))
	must(t, q.Relabel(Filter{}, func(r *Record) {
		if r.Held, r.NORAD = "", 39446; number(r.Frame) == 1103 {
			r.NORAD = 43880
		}
	}))
	expect(t, "in the pass", numbers(list(t, q, Filter{Pass: 1000})), 940, 1660)
	expect(t, "in its own", numbers(list(t, q, Filter{Pass: 7})), 1102)
}

func TestAFrameKeepsItsPassThroughTwinsAndRenumbering(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	must(t, q.Store([]Record{inPass(7, held(1, HoldAmbiguous)), inPass(7, record(2, "a"))}))
	twins := records(1, 3, "a")
	twins[0].Replayed, twins[1].Replayed = true, true
	must(t, q.Store(twins))
	counted(t, 2)(q.Renumber(map[string]int{"UWE-3": 5}, func(r *Record) { r.NORAD = 5 }))
	expect(t, "in the pass", numbers(list(t, q, Filter{Pass: 7, NORAD: 5})), 1, 2)
}

func TestPruneTakesTheOldestPassesThatNoFrameNames(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	for n := 1; n <= 1200; n++ {
		q.AddPass(pass(n))
	}
	must(t, q.Store([]Record{inPass(2, record(2, "a")), inPass(3, record(3)), record(4)}))
	counted(t, 0)(q.Prune(pass(5).End, 0))
	expect(t, "by age", passIDs(passes(t, q, Filter{}))[:3], 2, 3, 5)

	const limit = 500_000
	counted(t, 0)(q.Prune(time.Time{}, limit)) // The frames were stored later than any pass.
	left := passIDs(passes(t, q, Filter{}))
	summary, err := q.Summary()
	must(t, err)
	if summary.Bytes > limit || len(left) < 200 || left[2] != 1203-len(left) {
		t.Errorf("%d bytes are left, with passes %v", summary.Bytes, left)
	}

	running := pass(5000)
	running.End = time.Now().Add(time.Hour)
	q.AddPass(running)
	counted(t, 2)(q.Prune(time.Time{}, 1))
	expect(t, "at the least size", passIDs(passes(t, q, Filter{})), 2, 5000)
}

func TestARepairRecoversIntactPassesAndTheIndex(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	spoiled := pass(2)
	spoiled.Detail = "to be spoiled"
	q.AddPass(pass(1))
	q.AddPass(spoiled)
	all := records(0, indexAfter+10, "a")
	all[3].Pass = 1
	must(t, q.Store(all))
	must(t, q.Close())
	content, err := os.ReadFile(q.path())
	must(t, err)
	clear(content[:100])
	must(t, os.WriteFile(q.path(), bytes.ReplaceAll(content, []byte("to be"), []byte("it is")), 0o600))
	q = open(t, q.dir, Options{})
	want := pass(1)
	want.Frames = 1
	if got := passes(t, q, Filter{}); !slices.Equal(got, []Pass{want}) {
		t.Errorf("got passes %v", passIDs(got))
	}
	if !reflect.DeepEqual(list(t, q, Filter{}), all) {
		t.Error("the frames differ")
	}
	checkCounts(t, q)
}

func TestPassesAreSelectedByOutcomeAndReadBackwardsOverSeveralPages(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	var want []int
	for n := 1; n <= 900; n++ {
		p := pass(n)
		p.Start, p.End = record(n/4).Time, record(n/4).Time // Pages end among equal starts.
		if p.Outcome = "silent"; n%3 == 0 {
			p.Outcome = "missed"
		} else if n/4 >= 10 && n/4 < 200 {
			want = append(want, n)
		}
		q.AddPass(p)
	}
	filter := Filter{Outcome: "silent", Since: record(10).Time, Until: record(200).Time}
	expect(t, "forwards", passIDs(passes(t, q, filter)), want...)
	filter.NewestFirst = true
	slices.Reverse(want)
	expect(t, "backwards", passIDs(passes(t, q, filter)), want...)
}

func TestAFrameThatIsLabelledLaterMakesItsPassHeard(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	silent, frame := pass(1), held(5, HoldAmbiguous)
	silent.Outcome, silent.Origin = "silent", frame.Origin
	q.AddPass(silent)
	must(t, q.Store([]Record{frame}))
	must(t, q.Relabel(Filter{}, func(r *Record) { r.Held, r.NORAD = "", silent.NORAD }))
	expect(t, "heard", passIDs(passes(t, q, Filter{Outcome: PassHeard})), 1)
}
