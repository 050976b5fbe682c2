package queue

import (
	"fmt"
	"iter"
	"os"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
)

const (
	rareSatellite = 7
	passesADay    = 150
	passSpacing   = 24 * time.Hour / passesADay
)

// grow fills a queue with so many days of passes, and frames spread over them. Three
// in ten are unidentified, the first few are a rare satellite's, and the rest are
// owed to the destination "a".
func grow(t testing.TB, q *Queue, frames, days int) {
	t.Helper()
	for n := range days * passesADay {
		p := pass(n * int(passSpacing/time.Second))
		p.ID, p.NORAD = int64(n+1), 100+n%100
		q.AddPass(p)
	}
	spacing := time.Duration(days) * 24 * time.Hour / time.Duration(frames)
	var group []Record
	for n := range frames {
		r, since := held(n, HoldUnidentified), time.Duration(n)*spacing
		if number := int(since / passSpacing); n%10 >= 3 {
			r = inPass(int64(number+1), record(n, "a"))
			r.NORAD = 100 + number%100
			r.Pointing = &forward.Pointing{Azimuth: float64(n % 360), Elevation: float64(n % 89)}
		}
		if r.Held == "" && n < 50 {
			r.NORAD = rareSatellite
		}
		r.Time, r.Data = epoch.Add(since), fmt.Appendf(nil, "%100d", n)
		if group = append(group, r); len(group) == maxIndexed || n == frames-1 {
			must(t, q.Store(group))
			group = nil
		}
	}
}

// first reads one item, and so one page.
func first[T any](items iter.Seq2[T, error]) error {
	for _, err := range items {
		return err
	}
	return fmt.Errorf("no %T was found", *new(T))
}

// pageQueries are those that a page or the status makes of a grown queue.
func pageQueries(q *Queue, days int) map[string]func() error {
	since, until := epoch.AddDate(0, 0, days-2), epoch.AddDate(0, 0, days-1)
	listing := func(filter Filter) func() error { return func() error { return first(q.List(filter)) } }
	return map[string]func() error{
		"Summary":      func() error { _, err := q.Summary(); return err },
		"Totals":       func() error { _, err := q.Totals(); return err },
		"RecentPasses": func() error { _, err := q.RecentPasses(20); return err },
		"Passes":       func() error { return first(q.Passes(Filter{Since: since, Until: until})) },
		"Payloads":     func() error { return first(q.Payloads(Filter{NORAD: rareSatellite}, true)) },
		"ListHeld":     listing(Filter{Held: HoldUnidentified, Since: since}),
		"ListNewest":   listing(Filter{Held: HoldUnidentified, NewestFirst: true}),
		"ListOwed":     listing(Filter{States: []State{Waiting, Rejected, Held}}),
		"ListSince":    listing(Filter{Since: since}),
		"ListNORAD":    listing(Filter{NORAD: 142, Since: since, Until: until}),
		"ListPass":     listing(Filter{Pass: int64(days*passesADay - 5)}),
	}
}

// BenchmarkAMillionFrames builds its queue in the folder SIDSD_BENCH_QUEUE, if that
// is set, and finds it there the next time.
func BenchmarkAMillionFrames(b *testing.B) {
	const days = 365
	dir := os.Getenv("SIDSD_BENCH_QUEUE")
	if dir == "" {
		dir = b.TempDir()
	}
	q := open(b, dir, Options{})
	if first(q.List(Filter{})) != nil {
		grow(b, q, 1_000_000, days)
	}
	for name, query := range pageQueries(q, days) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(b, query())
			}
		})
	}
}
