package store

import (
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

func benchBoth(b *testing.B, bench func(b *testing.B, database string)) {
	b.Run("sqlite", func(b *testing.B) { bench(b, filepath.Join(b.TempDir(), "frames.db")) })
	b.Run("postgres", func(b *testing.B) { bench(b, testenv.Postgres(b)) })
}

// fill adds frames of 100 bytes, 30 s apart, from 64 stations and 5 satellites.
func fill(b *testing.B, s *Store, frames, senders int) {
	var next atomic.Int64
	var group sync.WaitGroup
	for range senders {
		group.Go(func() {
			for i := next.Add(1); i <= int64(frames); i = next.Add(1) {
				_, err := s.Add(b.Context(), Frame{
					NORAD: 100 + int(i%5), Station: fmt.Sprint("S", i%64), Address: "192.0.2.1",
					Time: epoch.Add(time.Duration(i) * 30 * time.Second), Data: fmt.Appendf(nil, "%100d", i),
				})
				if err != nil {
					b.Error(err)
					return
				}
			}
		})
	}
	group.Wait()
}

func BenchmarkAdd(b *testing.B) {
	benchBoth(b, func(b *testing.B, database string) {
		s := open(b, database)
		b.ResetTimer()
		fill(b, s, b.N, 64)
		b.StopTimer()
		b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "frames/s")
	})
}

func BenchmarkMillion(b *testing.B) {
	benchBoth(b, func(b *testing.B, database string) {
		s := open(b, database)
		fill(b, s, 1_000_000, 2*maxGroup)
		if isPostgres(database) {
			execute(b, direct(b, database), `ANALYZE`) // as autovacuum would in a minute
		}
		measure := func(name string, call func() error) {
			b.Run(name, func(b *testing.B) {
				for b.Loop() {
					must(b, call())
				}
			})
		}
		measure("Stats", func() error { _, err := s.Stats(b.Context(), 0); return err })
		measure("Timeline", func() error {
			_, err := s.Timeline(b.Context(), 0, epoch, epoch.AddDate(1, 0, 0), 24*time.Hour)
			return err
		})
		for order, name := range []string{"newest", "oldest", "arrivals"} {
			for _, f := range everyFilter(101, "S3", epoch.AddDate(0, 1, 0), epoch.AddDate(0, 6, 0)) {
				measure(fmt.Sprintf("List/%s,norad=%d,station=%s,since=%t,until=%t", name, f.NORAD, f.Station, !f.Since.IsZero(), !f.Until.IsZero()),
					func() error { _, _, err := s.List(b.Context(), f, Order(order), "", 100); return err })
			}
		}
	})
}
