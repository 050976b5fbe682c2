package store

import (
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

func stationsOf(t *testing.T, s *Store, filter Filter) (stations []string) {
	t.Helper()
	frames, _, err := s.List(t.Context(), filter, OldestFirst, "", 100)
	must(t, err)
	for _, f := range frames {
		stations = append(stations, f.Station)
	}
	return stations
}

func sentBy(station string, minute int) Frame {
	at := epoch.Add(time.Duration(minute) * time.Minute)
	return Frame{NORAD: 7, Station: station, Time: at, Received: at.Add(time.Second), Data: []byte{1}}
}

func testCase(t *testing.T, database string) {
	s := open(t, database)
	for i, station := range []string{"dl0tst", "DL0TST", "Dl0Tst", "dløx", "DLØx", "a\xfe", "a\xff"} {
		same(t, add(t, s, sentBy(station, i)), true)
	}
	same(t, []bool{add(t, s, sentBy("DL0TST", 0)), add(t, s, sentBy("dl0tst", 1))}, []bool{false, false})
	same(t, stationsOf(t, s, Filter{Station: "dL0tsT"}), []string{"dl0tst", "DL0TST", "Dl0Tst"})
	for _, norad := range []int{0, 7} {
		stats, err := s.Stats(t.Context(), norad)
		must(t, err)
		at := func(minute int) time.Time { return sentBy("", minute).Time }
		same(t, stats.Stations, []StationCount{{"DL0TST", 3, at(2)}, {"DLØx", 2, at(4)}, {"a\xfe", 1, at(5)}, {"a\xff", 1, at(6)}})
	}
}

func FuzzFoldCase(f *testing.F) {
	f.Add("dløtst-1")
	f.Add("a\xff\xc3\uFFFDɐ")
	f.Fuzz(func(t *testing.T, station string) {
		folded := foldCase(station)
		if foldCase(folded) != folded || (utf8.ValidString(station) && folded != strings.ToUpper(station)) ||
			strings.Count(folded, "\xff") != strings.Count(station, "\xff") {
			t.Errorf("%q gives %q", station, folded)
		}
	})
}
