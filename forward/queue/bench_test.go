package queue

import (
	"bytes"
	"testing"
	"time"
)

// BenchmarkStore commits frames of 100 bytes, fifty to the millisecond.
func BenchmarkStore(b *testing.B) {
	q := open(b, b.TempDir(), Options{})
	padding, n := bytes.Repeat([]byte{'x'}, 88), 0
	for b.Loop() {
		b.StopTimer()
		group := records(n, n+maxGroup, "a")
		for i := range group {
			group[i].Time = epoch.Add(time.Duration((n+i)/50) * time.Millisecond)
			group[i].Data = append(group[i].Data, padding...)
		}
		n += maxGroup
		b.StartTimer()
		must(b, q.call(func() error {
			return q.writer.update(func() error { _, err := q.writer.storeAll(group); return err })
		}))
	}
	b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(n), "µs/frame")
}
