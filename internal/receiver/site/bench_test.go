package site

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/receiver/store"
)

// fill adds the frames numbered from first to just before end.
func fill(tb testing.TB, db *store.Store, first, end int64, frame func(i int) store.Frame) {
	var next atomic.Int64
	var group sync.WaitGroup
	next.Store(first)
	for range 512 {
		group.Go(func() {
			for i := next.Add(1) - 1; i < end; i = next.Add(1) - 1 {
				if _, err := db.Add(tb.Context(), frame(int(i))); err != nil {
					tb.Error(err)
					return
				}
			}
		})
	}
	group.Wait()
}

// BenchmarkMillion keeps its database for the next run if SIDSD_BENCH_DB names a file.
func BenchmarkMillion(b *testing.B) {
	db := open(b, cmp.Or(os.Getenv("SIDSD_BENCH_DB"), filepath.Join(b.TempDir(), "million.db")))
	stats, err := db.Stats(b.Context(), 0)
	if err != nil {
		b.Fatal(err)
	}
	// Nearly two years of 200 stations and 5 satellites. Each station hears only one.
	fill(b, db, stats.Frames, 1_000_000, func(i int) store.Frame {
		return heard(39446+i%5, fmt.Sprintf("DL%dTST", i%200), time.Duration(i)*time.Minute)
	})
	handler := New(db, nil, nil, zap.NewNop())
	fetch := func(b *testing.B, target string) []byte {
		w := httptest.NewRecorder()
		if handler.ServeHTTP(w, httptest.NewRequestWithContext(b.Context(), http.MethodGet, "/api/"+target, nil)); w.Code != http.StatusOK {
			b.Fatal(w.Code, w.Body)
		}
		return w.Body.Bytes()
	}
	run := func(name, target string) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				fetch(b, target)
			}
		})
	}
	for _, target := range []string{"page", "page?norad=39446", "stats", "stats?norad=39446", "frames?limit=1000"} {
		run(target, target)
	}
	var middle struct{ Next string }
	if err := json.Unmarshal(fetch(b, "frames?until=2021-04-01"), &middle); err != nil {
		b.Fatal(err)
	}
	run("cursor", "frames?cursor="+middle.Next)
	for _, order := range []string{"newest", "oldest", "arrival"} {
		for _, filter := range []string{
			"", "norad=39446", "norad=1", "station=DL5TST", "station=nobody", "norad=39446&station=DL5TST", "norad=39447&station=DL5TST",
			"since=2000-01-01", "since=2021-04-01", "since=2030-01-01", "until=2020-05-01", "until=2021-04-01", "since=2020-06-01&until=2020-06-02", "norad=39446&until=2021-04-01",
		} {
			if order != "arrival" || !strings.Contains(filter, "=20") { // which takes no times
				run(order+"/"+filter, "frames?order="+order+"&"+filter)
			}
		}
	}
}
