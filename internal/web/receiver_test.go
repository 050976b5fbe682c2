package web

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/receiver/store"
)

// visitor returns a function that checks a receiver's page, as stillStation.shows does.
func visitor(t *testing.T, db archive, options Receiver) func(address string, texts ...string) string {
	site := newReceiverSite(db, options, zap.NewNop())
	return func(address string, texts ...string) string {
		t.Helper()
		w := httptest.NewRecorder()
		site.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "https://sat.example/"+address, nil))
		checkTexts(t, address, w.Body.String(), append(texts, "!192.0.2.77", "!private"))
		return w.Body.String()
	}
}

func TestAReceiversListsReachPastItsRankings(t *testing.T) {
	db := storeOf(t)
	shows := visitor(t, db, Receiver{Names: map[int]string{1230: "Far Down"}, NeedsToken: true})
	shows("", "No frames yet", "http://sat.example/sids")
	shows("satellites/1230", "No frames yet", "norad: 1230", "token_file: far-down-team.token", "!match:")
	fill(t, db, 231, func(i int) store.Frame {
		return heard(1000+i, fmt.Sprint("DL", i, "TST"), time.Duration(i)*time.Second)
	})
	for address, want := range map[string]int{
		"stations": 231, "stations?q=l22&sort=latest": 11, "stations?norad=1230": 1, "stations?q=%25": 0,
		"satellites": 231, "satellites?q=12": 31, "satellites?q=far": 1, "satellites?q=none": 0,
		"frames": 231, "frames?station=dl7tst": 1, "frames?to=2020-04-29": 231, "frames?from=2020-04-30": 0,
	} {
		found := walk(t, shows, address, `class="row" href="[^"]*"`)
		if slices.Sort(found); len(found) != want || len(slices.Compact(found)) != want {
			t.Errorf("/%s lists %d, want %d different ones", address, len(found), want)
		}
	}
	shows("satellites/1230", "Far Down", "4216 mV", "DL230TST", "!DL229TST")
	shows("stations/DL230TST", "Far Down", "49.7800° N, 9.9700° W")
	shows("frames/1", "Battery A voltage")
	shows("frames?before=junk", "This address has a mistake")
}

func TestFramesFromTheFutureAreNotSaidToBeGone(t *testing.T) {
	shows := visitor(t, storeOf(t, heard(7, "A", 200*365*day)), Receiver{})
	shows("satellites/7", "not dated in the future", "dated in the future</span>")
}

func TestAPageSaysInWordsThatStorageFails(t *testing.T) {
	shows := visitor(t, hooked{storeOf(t, heard(1, "A", 0)),
		func(store.Cursor) error { return errors.New("private host is down") }}, Receiver{})
	for _, address := range []string{"", "frames", "satellites/1", "stations/A"} {
		shows(address, "Storage is unavailable", "data-live", `!{"error"`)
	}
}

func TestActivityFitsTheBulkOfTheFrames(t *testing.T) {
	const year = 365 * day
	recent := slices.Repeat([]time.Duration{0}, 40)
	for name, c := range map[string]struct {
		heard       []time.Duration
		now         time.Duration
		hours, last int // the step, and the bar of the last frame, counted back from the end
		drawn       int64
	}{
		"fresh":         {[]time.Duration{0, time.Hour}, time.Hour, 1, 0, 2},
		"silent":        {[]time.Duration{0}, 5 * time.Hour, 1, 5, 1},
		"years old":     {[]time.Duration{0, 10 * day}, 6 * year, 6, 0, 2},
		"clock ahead":   {[]time.Duration{0, 9 * year}, 0, 1, 0, 1},
		"clock not set": {[]time.Duration{-19 * year, -year, 0}, 0, 168, 0, 2},
		"strays":        {append(recent, -6*year, -year), 0, 1, 0, 40},
	} {
		db := storeOf(t)
		fill(t, db, int64(len(c.heard)), func(i int) store.Frame { return heard(1, fmt.Sprint(i), c.heard[i]) })
		a, err := newReceiverSite(db, Receiver{}, zap.NewNop()).activity(t.Context(), 0, epoch.Add(c.now))
		must(t, err)
		var drawn int64
		for _, n := range a.frames {
			drawn += n
		}
		if a.step != time.Duration(c.hours)*time.Hour || drawn != c.drawn || a.frames[len(a.frames)-1-c.last] == 0 {
			t.Errorf("%s: %+v", name, a)
		}
	}
}
