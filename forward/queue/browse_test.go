package queue

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
)

func TestBrowsingAgreesWithListingAtABoundedCost(t *testing.T) {
	q, err := Open(t.TempDir(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer q.Close()
	start, records := time.Date(2020, 4, 29, 0, 0, 0, 0, time.UTC), make([]Record, 3*mostBrowsed)
	for i := range records { // Seven share each time.
		records[i] = Record{Origin: "common", Satellite: "S", Frame: forward.Frame{
			NORAD: 1 + i%1000, Time: start.Add(time.Duration(i/7) * time.Second), Data: fmt.Append(nil, i),
		}}
	}
	records[3].Origin = "rare"
	if err := q.Store(records); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		filter Filter
		calls  int
	}{
		{Filter{Until: start.Add(10 * time.Second)}, 7},
		{Filter{Until: start.Add(10 * time.Second), NewestFirst: true}, 7},
		{Filter{NORAD: 5, NewestFirst: true}, 3},
		{Filter{Origin: "rare", NewestFirst: true}, 2}, // The first finds nothing, and says where to go on.
		{Filter{IDs: []int64{}}, 1},
	} {
		var want, got []int64
		for record, err := range q.List(c.filter) {
			if err != nil {
				t.Fatal(err)
			}
			want = append(want, record.ID)
		}
		calls := 0
		for place := (Bookmark{}); calls == 0 || place.ID != 0; calls++ {
			var page []Record
			if page, place, err = q.Browse(c.filter, place, 10); err != nil || len(page) > 10 {
				t.Fatal(len(page), err)
			}
			for _, record := range page {
				got = append(got, record.ID)
			}
		}
		if !slices.Equal(got, want) || calls != c.calls {
			t.Errorf("%+v: %v in %d calls, want %v in %d", c.filter, got, calls, want, c.calls)
		}
	}
}

func TestAnAnswerIsReadInEitherForm(t *testing.T) {
	now := time.Date(2020, 4, 29, 15, 1, 10, 0, time.UTC)
	for column, want := range map[string]Attempt{
		noteAnswer(now, forward.Result{Verdict: forward.Delivered, Answer: "HTTP 201"}): {now, "HTTP 201"},
		noteAnswer(now, forward.Result{Reason: "7\tdown"}):                              {now, "7\tdown"},
		"HTTP 503": {Words: "HTTP 503"}, "": {},
	} {
		if tried, words := readAnswer(column); (Attempt{tried, words}) != want {
			t.Errorf("%q is read as %v %q", column, tried, words)
		}
	}
}
