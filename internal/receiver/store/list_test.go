package store

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func everyFilter(norad int, station string, since, until time.Time) (filters []Filter) {
	for _, norad := range []int{0, norad} {
		for _, station := range []string{"", station} {
			for _, since := range []time.Time{{}, since} {
				for _, until := range []time.Time{{}, until} {
					filters = append(filters, Filter{norad, station, since, until})
				}
			}
		}
	}
	return filters
}

func walk(t *testing.T, s *Store, filter Filter, order Order, limit int) (ids []int64, pages int) {
	for after := Cursor(""); pages == 0 || after != ""; pages++ {
		frames, next, err := s.List(t.Context(), filter, order, after, limit)
		must(t, err)
		if len(frames) > limit || (pages > 0 && len(frames) == 0) {
			t.Fatalf("page %d has %d frames", pages, len(frames))
		}
		for _, f := range frames {
			ids = append(ids, f.ID)
		}
		after = next
	}
	return ids, pages
}

func testPaging(t *testing.T, database string) {
	s := open(t, database)
	random := rand.New(rand.NewPCG(1, 2))
	var all []Frame
	for i := range 84 {
		f := numbered(i)
		f.ID, f.Time = int64(i+1), epoch.Add(time.Duration(random.IntN(8))*time.Millisecond)
		add(t, s, f)
		all = append(all, f)
	}
	oldest := func(a, b Frame) int { return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.ID, b.ID)) }
	for order, compare := range map[Order]func(a, b Frame) int{
		OldestFirst:    oldest,
		NewestFirst:    func(a, b Frame) int { return oldest(b, a) },
		LatestArrivals: func(a, b Frame) int { return cmp.Compare(b.ID, a.ID) },
	} {
		slices.SortFunc(all, compare)
		for _, filter := range everyFilter(101, "S3", epoch.Add(1500*time.Microsecond), epoch.Add(6*time.Millisecond)) {
			var want []int64
			for _, f := range all {
				if cmp.Or(filter.NORAD, f.NORAD) == f.NORAD && cmp.Or(filter.Station, f.Station) == f.Station &&
					!f.Time.Before(filter.Since) && (filter.Until.IsZero() || f.Time.Before(filter.Until)) {
					want = append(want, f.ID)
				}
			}
			got, _ := walk(t, s, filter, order, 3)
			same(t, got, want)
		}
	}
	for _, bad := range []Cursor{"x", "' OR 1", position{1, 1, noHorizon}.cursor(OldestFirst), position{1, 0, noHorizon}.cursor(NewestFirst)} {
		if _, _, err := s.List(t.Context(), Filter{}, NewestFirst, bad, 1); !errors.Is(err, ErrCursor) {
			t.Errorf("%q: %v", bad, err)
		}
	}
}

func testPageBytes(t *testing.T, database string) {
	s := open(t, database)
	for i := range 3 {
		f := numbered(i)
		f.Data = make([]byte, maxPageBytes/2)
		add(t, s, f)
	}
	ids, pages := walk(t, s, Filter{}, OldestFirst, 100)
	same(t, []any{ids, pages}, []any{[]int64{1, 2, 3}, 2})
}

func testTimeline(t *testing.T, database string) {
	s := open(t, database)
	zero := fromMillis(0)
	for _, millis := range []int64{-hourMillis - 1, -1, 0, hourMillis, 5*hourMillis - 1, 5 * hourMillis} {
		add(t, s, Frame{NORAD: 1, Time: fromMillis(millis)})
	}
	got, err := s.Timeline(t.Context(), 1, zero.Add(-time.Minute), zero.Add(5*time.Hour), 2*time.Hour)
	must(t, err)
	same(t, got, []Bucket{{zero.Add(-time.Hour), 2}, {zero.Add(time.Hour), 1}, {zero.Add(3 * time.Hour), 1}})
	if _, err := s.Timeline(t.Context(), 1, zero, epoch, 90*time.Minute); err == nil {
		t.Error("took a step of 90 minutes")
	}
}

func testRanking(t *testing.T, database string) {
	s := open(t, database)
	for i := range 105 {
		add(t, s, Frame{NORAD: i + 1, Station: fmt.Sprint(i), Time: epoch})
	}
	add(t, s, Frame{NORAD: 100, Station: "99", Time: epoch.Add(-time.Hour)})
	stats, err := s.Stats(t.Context(), 0)
	must(t, err)
	same(t, []any{stats.Frames, stats.StationCount, len(stats.Stations), len(stats.Satellites), stats.Stations[0], stats.Satellites[0]},
		[]any{int64(106), int64(105), 100, 100, StationCount{"99", 2, epoch}, SatelliteCount{100, 2, epoch}})
	stats, err = s.Stats(t.Context(), 999)
	must(t, err)
	same(t, stats, Stats{})
}

func TestSQLiteFiltersUseAnIndex(t *testing.T) {
	s := open(t, filepath.Join(t.TempDir(), "frames.db"))
	for order := range orderBy {
		for _, filter := range everyFilter(1, "A", epoch, epoch.Add(time.Hour))[1:] {
			statement, args, err := s.listQuery(frameColumns, filter, order, position{horizon: noHorizon}.remaining()[0], 10)
			must(t, err)
			rows, err := s.engine.readers().Query("EXPLAIN QUERY PLAN "+statement, args...)
			must(t, err)
			plan := ""
			for rows.Next() {
				var step string
				must(t, rows.Scan(new(int), new(int), new(int), &step))
				plan += step + "\n"
			}
			must(t, errors.Join(rows.Err(), rows.Close()))
			if strings.Contains(plan, "SCAN") || !strings.Contains(plan, "INDEX frames_") {
				t.Errorf("%s\n%s", statement, plan)
			}
		}
	}
}

func FuzzCursor(f *testing.F) {
	f.Add(string(position{-5, 7, noHorizon}.cursor(OldestFirst)))
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := Cursor(text).position(OldestFirst); err == nil {
			if _, err := Cursor(text).position(NewestFirst); !errors.Is(err, ErrCursor) {
				t.Errorf("%q serves two orders", text)
			}
		}
	})
}
