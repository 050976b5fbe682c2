package store

import (
	"testing"
	"time"
)

func testSearch(t *testing.T, database string) {
	s, ctx := open(t, database), t.Context()
	for i, f := range []Frame{
		{NORAD: 39446, Station: "dl0tst", Latitude: 1}, {NORAD: 39446, Station: "DL0TST", Latitude: 2},
		{NORAD: 43880, Station: "DL0TST", Latitude: 3}, {NORAD: 39446, Station: "DL0TST-1", Latitude: 4},
		{NORAD: 7, Station: "100%_!", Latitude: 5},
	} {
		f.Time = epoch.Add(time.Duration(i) * time.Minute)
		f.Received = f.Time
		add(t, s, f)
	}
	stations := func(norad int, text string, ranking Ranking) (found []any) {
		page, total, err := s.Stations(ctx, norad, text, ranking)
		must(t, err)
		for _, count := range page {
			found = append(found, count.Station)
		}
		return append(found, total)
	}
	all := Ranking{Limit: 10}
	same(t, stations(0, "", all), []any{"DL0TST", "100%_!", "DL0TST-1", 3})
	same(t, stations(0, "", Ranking{ByLatest: true, Offset: 1, Limit: 1}), []any{"DL0TST-1", 3})
	same(t, stations(0, "l0t", all), []any{"DL0TST", "DL0TST-1", 2})
	same(t, stations(43880, "l0t", all), []any{"DL0TST", 1})
	for _, literal := range []string{"%", "_", "!"} {
		same(t, stations(0, literal, all), []any{"100%_!", 1})
	}
	same(t, stations(0, `\`, all), []any{0})

	satellites := func(search SatelliteSearch) (found []int) {
		page, total, err := s.Satellites(ctx, search, all)
		must(t, err)
		for _, count := range page {
			found = append(found, count.NORAD, int(count.Frames))
		}
		return append(found, total)
	}
	same(t, satellites(SatelliteSearch{}), []int{39446, 3, 7, 1, 43880, 1, 3})
	same(t, satellites(SatelliteSearch{Station: "dl0tst"}), []int{39446, 2, 43880, 1, 2})
	same(t, satellites(SatelliteSearch{Narrow: true, Prefix: 43, IDs: []int{7}}), []int{7, 1, 43880, 1, 2})
	same(t, satellites(SatelliteSearch{Narrow: true}), []int{0})

	locations, err := s.Locations(ctx, 39446, 10)
	must(t, err)
	same(t, locations, []Location{{"DL0TST-1", 4, 0}, {"DL0TST", 3, 0}})
	locations, err = s.Locations(ctx, 0, 1)
	must(t, err)
	same(t, locations, []Location{{"100%_!", 5, 0}})
	add(t, s, Frame{NORAD: 7, Station: "100%_!", Latitude: 6, Time: epoch, Received: epoch.Add(time.Hour)})
	locations, err = s.Locations(ctx, 0, 1)
	must(t, err)
	same(t, locations, []Location{{"100%_!", 6, 0}})

	frame, err := s.Frame(ctx, 4)
	must(t, err)
	same(t, frame.Station, "DL0TST-1")
	frame, err = s.Frame(ctx, 99)
	must(t, err)
	same(t, frame == nil, true)
}
