package store

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// Through aliases, a store must read like one whose frames all came under their final ids.
func testAliases(t *testing.T, database string) {
	aliases := Aliases{99001: 61233, 61233: 61234, 99002: 61300}
	plain, renamed := open(t, database), open(t, filepath.Join(t.TempDir(), "renamed.db"))
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 60 {
		f := numbered(i)
		f.NORAD = []int{99001, 61233, 61234, 99002, 39446}[random.IntN(5)]
		f.Time, f.Received = epoch.Add(time.Duration(random.IntN(8))*20*time.Minute), epoch.Add(24*time.Hour)
		if i%4 == 0 {
			f.Station = strings.ToLower(f.Station)
		}
		add(t, plain, f)
		f.NORAD = aliases.Final(f.NORAD)
		add(t, renamed, f)
	}
	read := func(s *Store, norad int) (all []any) {
		for order := range Order(len(orderBy)) {
			for _, filter := range everyFilter(norad, "S3", epoch.Add(time.Minute), epoch.Add(2*time.Hour)) {
				if filter.NORAD != norad {
					continue
				}
				frames, _, err := s.List(t.Context(), filter, order, "", 100)
				must(t, err)
				paged, _ := walk(t, s, filter, order, 11)
				all = append(all, frames, paged)
			}
		}
		for page, err := range s.Payloads(t.Context(), Filter{NORAD: norad}, OldestFirst) {
			must(t, err)
			all = append(all, page)
		}
		stats, err := s.Stats(t.Context(), norad)
		must(t, err)
		buckets, err := s.Timeline(t.Context(), norad, epoch, epoch.Add(3*time.Hour), time.Hour)
		must(t, err)
		coverage, err := s.Coverage(t.Context(), nil)
		must(t, err)
		stations, found, err := s.Stations(t.Context(), norad, "s", Ranking{Limit: 5})
		must(t, err)
		satellites, _, err := s.Satellites(t.Context(), SatelliteSearch{Station: "S3"}, Ranking{Limit: 5})
		must(t, err)
		locations, err := s.Locations(t.Context(), norad, 100)
		must(t, err)
		first, err := s.Frame(t.Context(), 1)
		must(t, err)
		return append(all, stats, buckets, coverage, stations, found, satellites, locations, *first)
	}
	before, aliased := read(plain, 99001), open(t, database, WithAliases(aliases))
	for _, norad := range []int{0, 99001, 61234, 61300} {
		same(t, read(aliased, norad), read(renamed, aliases.Final(norad)))
	}
	same(t, read(plain, 99001), before)
}

func testAliasesAndRepeats(t *testing.T, database string) {
	s := open(t, database, WithAliases(Aliases{99001: 61234, 99002: 61234}))
	var isNew []bool
	for _, norad := range []int{99001, 99001, 61234, 99002, 39446, 39446} {
		f := samples()[0]
		f.NORAD = norad
		isNew = append(isNew, add(t, s, f))
	}
	same(t, isNew, []bool{true, false, false, false, true, false})
	stored, _, err := open(t, database).List(t.Context(), Filter{NORAD: 99001}, OldestFirst, "", 10)
	must(t, err)
	want := samples()[:1]
	want[0].NORAD, want[0].Address = 99001, ""
	same(t, stored, want)
}

func testCoverage(t *testing.T, database string) {
	s := open(t, database, WithAliases(Aliases{99001: 61234}))
	for norad := 1; norad <= ranked+5; norad++ {
		add(t, s, Frame{NORAD: norad, Station: "A", Time: epoch})
	}
	add(t, s, Frame{NORAD: 1, Station: "B", Time: epoch.Add(time.Hour)})
	got, err := s.Coverage(t.Context(), []int{1, ranked + 3, 99001, 61234})
	must(t, err)
	same(t, got[0], Coverage{SatelliteCount{1, 2, epoch.Add(time.Hour)}, 2})
	same(t, got[ranked:], []Coverage{{SatelliteCount{ranked + 3, 1, epoch}, 1}, {SatelliteCount{NORAD: 61234}, 0}})
}

func TestAnAliasedListingReadsOnlyItsPage(t *testing.T) {
	s := open(t, filepath.Join(t.TempDir(), "frames.db"), WithAliases(Aliases{99001: 61234}))
	for order := range orderBy {
		whole := position{horizon: noHorizon}.remaining()[0]
		statement, args, err := s.listQuery(frameColumns, Filter{NORAD: 61234}, order, whole, 10)
		must(t, err)
		plan := ""
		must(t, s.query(t.Context(), "EXPLAIN QUERY PLAN "+statement, args, func(rows *sql.Rows) error {
			var step string
			err := rows.Scan(new(int), new(int), new(int), &step)
			plan += step + "\n"
			return err
		}))
		if strings.Contains(plan, "SCAN frames") || strings.Count(plan, "COVERING INDEX frames_norad_") != 2 {
			t.Errorf("%s\n%s", statement, plan)
		}
	}
}

func TestAliasesThatContradictAreRefused(t *testing.T) {
	a := Aliases{}
	for _, pair := range [][2]int{{1, 2}, {2, 3}, {1, 2}} {
		must(t, a.Add(pair[0], pair[1]))
	}
	for id := 100; len(a) < maxIDs-1; id++ {
		must(t, a.Add(id, 1))
	}
	for pair, want := range map[[2]int]string{
		{1, 3}: "1 already stands for 2", {3, 1}: "1 already stands for 3", {7, 7}: "the same", {7, 2}: "over 16 ids",
	} {
		if err := a.Add(pair[0], pair[1]); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%v: %v", pair, err)
		}
	}
	same(t, []int{a.Final(100), a.Final(3), a.Final(7), len(a.IDs(2))}, []int{3, 3, 7, maxIDs})
}
