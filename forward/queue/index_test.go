package queue

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// indexNow indexes every frame, however few have gathered.
func indexNow(t testing.TB, q *Queue) {
	t.Helper()
	must(t, q.write(func(c *conn) error {
		if err := c.index(selection{test: `> ` + lastIndexed}); err != nil {
			return err
		}
		return c.run(`UPDATE counters SET value = max(value, (SELECT coalesce(max(id), 0) FROM frames))
			WHERE name = 'indexed'`)
	}))
}

func cellOf(p forward.Pointing) SkyCell {
	if p.Elevation > 90 {
		p.Azimuth, p.Elevation = p.Azimuth+180, 180-p.Elevation
	}
	azimuth := int(math.Floor(p.Azimuth/10)) * 10
	return SkyCell{Azimuth: (azimuth%360 + 360) % 360, Elevation: int(min(max(p.Elevation, 0), 89)) / 10 * 10}
}

// A recount is what the totals and the summary should say.
type recount struct {
	satellites map[int]SatelliteTotal
	cells      map[SkyCell]int
	held       map[Hold]int
	boots      map[string]int
	backlogs   map[string]Backlog
	passes     map[int64]int
}

// add takes frames oldest first.
func (want recount) add(r Record) {
	want.passes[r.Pass]++
	if r.Held == HoldClock {
		want.boots[r.Stamp.Boot]++
	}
	if r.Held != "" {
		want.held[r.Held]++
		return
	}
	want.satellites[r.NORAD] = SatelliteTotal{r.NORAD, r.Satellite, want.satellites[r.NORAD].Frames + 1, r.Time}
	if r.Pointing != nil {
		want.cells[cellOf(*r.Pointing)]++
	}
	for _, d := range r.Deliveries {
		b, known := want.backlogs[d.Destination]
		if !known {
			b.Oldest = r.Time
		}
		switch d.State {
		case Waiting:
			b.Waiting++
		case Rejected:
			b.Rejected++
		default:
			continue
		}
		want.backlogs[d.Destination] = b
	}
}

func sameMap[K, V comparable](t *testing.T, what string, got, want map[K]V) {
	t.Helper()
	if !maps.Equal(got, want) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func checkCounts(t *testing.T, q *Queue) {
	t.Helper()
	want := recount{
		map[int]SatelliteTotal{}, map[SkyCell]int{}, map[Hold]int{},
		map[string]int{}, map[string]Backlog{}, map[int64]int{},
	}
	for _, r := range list(t, q, Filter{}) {
		want.add(r)
	}
	totals, err := q.Totals()
	must(t, err)
	satellites, cells := map[int]SatelliteTotal{}, map[SkyCell]int{}
	for _, s := range totals.Satellites {
		satellites[s.NORAD] = s
	}
	for _, cell := range totals.Sky {
		cells[SkyCell{Azimuth: cell.Azimuth, Elevation: cell.Elevation}] = cell.Frames
	}
	summary, err := q.Summary()
	must(t, err)
	for destination, b := range summary.Backlogs {
		b.LastError = ""
		summary.Backlogs[destination] = b
	}
	sameMap(t, "satellites", satellites, want.satellites)
	sameMap(t, "cells", cells, want.cells)
	sameMap(t, "held", summary.Held, want.held)
	sameMap(t, "boots", summary.ClockHeld, want.boots)
	sameMap(t, "backlogs", summary.Backlogs, want.backlogs)
	for _, p := range passes(t, q, Filter{}) {
		if p.Frames != want.passes[p.ID] {
			t.Fatalf("pass %d has %d frames, want %d", p.ID, p.Frames, want.passes[p.ID])
		}
	}
}

// checkList compares a list, in both orders, with a scan of the table.
func checkList(t *testing.T, q *Queue, filter Filter) {
	t.Helper()
	var want []int64
	where, args := filter.where()
	must(t, q.read(func(c *conn) (err error) {
		want, err = c.ids(where+` ORDER BY time, id`, args)
		return err
	}))
	for _, filter.NewestFirst = range []bool{false, true} {
		var got []int64
		for _, r := range list(t, q, filter) {
			got = append(got, r.ID)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("%+v: got %v, want %v", filter, got, want)
		}
		slices.Reverse(want)
	}
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// randomRecord is often the twin of another.
func randomRecord(random *rand.Rand) Record {
	n := random.IntN(300)
	r := pick(random, record(n), record(n, "a"), record(n, "b"), record(n, "a", "b"),
		held(n, HoldUnidentified), held(n, HoldClock), held(n, HoldDirectory))
	if r.Held == "" {
		r.NORAD, r.Satellite = 1+random.IntN(3), pick(random, "one", "two")
	}
	r.Pass, r.Replayed, r.Stamp.Boot = random.Int64N(4), random.IntN(3) == 0, pick(random, "", "x", "y")
	if random.IntN(4) > 0 {
		r.Pointing = &forward.Pointing{
			Azimuth: pick(random, -0.5, 0, 9.99, 180, 360, 449), Elevation: pick(random, -3, 10, 89.5, 90, 100.5, 185),
		}
	}
	return r
}

func randomFilter(random *rand.Rand) Filter {
	filter := pick(random, Filter{}, Filter{NORAD: 2}, Filter{Pass: 1}, Filter{Held: HoldClock},
		Filter{Destination: "b"}, Filter{States: []State{Waiting, Rejected, Held}}, Filter{States: []State{Rejected}},
		Filter{States: []State{Waiting}, Destination: "a", NORAD: 1}, Filter{States: []State{Delivered, Held}})
	if random.IntN(3) > 0 {
		filter.Since = record(random.IntN(300)).Time
		filter.Until = filter.Since.Add(time.Minute)
	}
	return filter
}

func randomOperation(t *testing.T, random *rand.Rand, q *Queue) (err error) {
	label := func(r *Record) { *r = randomRecord(random) }
	switch filter := randomFilter(random); random.IntN(13) {
	case 0, 1, 2:
		for range 40 {
			q.Add(randomRecord(random))
		}
		q.AddPass(pass(1 + random.IntN(3)))
	case 3, 4:
		indexNow(t, q)
	case 5, 6:
		o := q.Outbox(pick(random, "a", "b"))
		for range 20 {
			synctest.Wait()
			if j := o.Take(random.IntN(3) == 0); j != nil {
				verdict := pick(random, forward.Delivered, forward.Rejected, forward.Unavailable)
				j.Settle(forward.Result{Verdict: verdict}, pick(random, -1, 0, time.Hour))
			}
		}
		o.Close()
	case 7:
		err = q.Relabel(filter, label)
	case 8:
		_, err = q.Renumber(map[string]int{"one": 1 + random.IntN(3)}, label)
	case 9:
		_, err = q.Drop(filter)
	case 10:
		_, err = pick(random, q.Retry, q.Resend)(filter)
	case 11:
		filter.Destination = "b"
		_, err = q.Move(filter, "a")
	default:
		_, err = q.Prune(time.Now().Add(-10*time.Second), pick[int64](random, 0, 50_000))
	}
	return err
}

func TestCountsAndListsEqualARecountAfterAnyOperations(t *testing.T) {
	testenv.Slow(t)
	for seed := range uint64(3) {
		synctest.Test(t, func(t *testing.T) {
			t.Log("seed", seed)
			random := rand.New(rand.NewPCG(seed, 22))
			q := open(t, t.TempDir(), Options{})
			for range 100 {
				must(t, randomOperation(t, random, q))
				time.Sleep(time.Second)
				synctest.Wait()
				checkCounts(t, q)
				checkList(t, q, randomFilter(random))
			}
		})
	}
}

func TestALongListIsWholeInBothOrders(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	all := records(0, indexAfter+300, "a", "b")
	for i := range all {
		all[i].Time, all[i].Replayed = record(i*7%100).Time, i%2 == 0
	}
	must(t, q.Store(all[:indexAfter]))
	must(t, q.Store(all[indexAfter:]))
	for _, filter := range []Filter{{}, {NORAD: 39446}, {States: []State{Waiting}}} {
		checkList(t, q, filter)
	}
}

func TestALabelIsRememberedThoughItsFrameWasNeverIndexed(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	must(t, q.Store(records(1, 2)))
	counted(t, 1)(q.Drop(Filter{}))
	heard, err := q.SatellitesHeard()
	must(t, err)
	expect(t, "satellites", heard, 39446)
}

func TestRowsThatAnotherProgramWroteMakeNoCountNegative(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	must(t, q.Store([]Record{held(1, HoldClock), record(2, "a")}))
	must(t, q.write(func(c *conn) error { return c.run(`UPDATE counters SET value = 2 WHERE name = 'indexed'`) }))
	counted(t, 2)(q.Drop(Filter{}))
	must(t, q.Store([]Record{held(3, HoldClock), record(4, "a")}))
	indexNow(t, q)
	checkCounts(t, q)
}

func TestOpenFinishesAnIndexThatWasCutShort(t *testing.T) {
	const frames = 2*maxIndexed + indexAfter
	q := open(t, t.TempDir(), Options{})
	must(t, q.Store(records(0, frames, "a"))) // One transaction indexes only the first of them.
	must(t, q.Close())
	q = open(t, q.dir, Options{})
	var indexed int
	must(t, q.read(func(c *conn) error { return c.row(`SELECT `+lastIndexed, nil, &indexed) }))
	summary, err := q.Summary()
	if err != nil || indexed != frames || summary.Backlogs["a"].Waiting != frames {
		t.Errorf("%d frames are indexed, with %+v and %v", indexed, summary.Backlogs, err)
	}
}
