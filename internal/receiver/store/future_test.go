package store

import (
	"testing"
	"time"
)

func testFutureIsNoLatest(t *testing.T, database string) {
	s := open(t, database)
	arrival := epoch.Add(time.Hour)
	send := func(station string, heard time.Time) {
		arrival = arrival.Add(time.Second)
		add(t, s, Frame{NORAD: 7, Station: station, Time: heard, Received: arrival})
	}
	expect := func(satellite time.Time, stations ...StationCount) {
		t.Helper()
		for _, norad := range []int{0, 7} {
			stats, err := s.Stats(t.Context(), norad)
			must(t, err)
			same(t, []any{stats.Satellites[0].Last, stats.Stations}, []any{satellite, stations})
		}
	}
	send("BAD", epoch.AddDate(7000, 0, 0))
	expect(arrival, StationCount{"BAD", 1, arrival}) // There is nothing better to show.
	send("GOOD", epoch)
	send("BAD", arrival.Add(2*ClockSlack))
	bad := StationCount{"BAD", 2, arrival}
	expect(epoch, bad, StationCount{"GOOD", 1, epoch})
	send("GOOD", arrival.Add(ClockSlack/2))
	expect(arrival, bad, StationCount{"GOOD", 2, arrival})
}

func testFutureIsListedLast(t *testing.T, database string) {
	s, now := open(t, database), time.Now()
	for i, ahead := range []time.Duration{time.Hour, -time.Hour, 1e6 * time.Hour, 0, time.Hour, -2 * time.Hour} {
		add(t, s, Frame{NORAD: 7, Station: "A", Time: now.Add(ahead), Data: []byte{byte(i)}})
	}
	for limit := 1; limit <= 7; limit++ {
		for filter, want := range map[Filter][]int64{
			{}: {4, 2, 6, 3, 5, 1}, {NORAD: 7, Station: "A"}: {4, 2, 6, 3, 5, 1},
			{Since: now.Add(-time.Minute), Until: now.Add(2 * time.Hour)}: {4, 5, 1}, {Since: now.Add(2 * time.Hour)}: {3},
		} {
			got, _ := walk(t, s, filter, NewestFirst, limit)
			same(t, got, want)
		}
	}
	rest := func(after Cursor) (ids []int64) {
		frames, _, err := s.List(t.Context(), Filter{}, NewestFirst, after, 10)
		must(t, err)
		for _, f := range frames {
			ids = append(ids, f.ID)
		}
		return ids
	}
	// A listing that began when frame 4 was still in the future has it at the end.
	began := position{millis: now.Add(-time.Hour).UnixMilli(), id: 2, horizon: now.Add(-time.Minute).UnixMilli()}
	same(t, rest(began.cursor(NewestFirst)), []int64{6, 3, 5, 1, 4})
	// Release 0.1.0 gave out cursors without a horizon. This one follows a frame of the year 2100.
	same(t, rest("AAAAA7ssw9gAAAAAAAAAAAk"), []int64{5, 1, 4, 2, 6})
}
