package queue

import (
	"reflect"
	"slices"
	"testing"
	"time"
)

func TestPayloadsAgreeWithList(t *testing.T) {
	q := open(t, t.TempDir(), Options{})
	var all []Record
	for n := range 2*payloadRows + 500 {
		r := record(n)
		r.Time = epoch.Add(time.Duration(n*7%1500) * time.Second) // out of order, and several at a time
		switch {
		case n%5 == 0:
			r.Held = HoldImplausible
		case n == 77:
			r.NORAD = 7
		}
		all = append(all, r)
	}
	must(t, q.Store(all))
	span := Filter{Since: epoch.Add(7 * time.Second), Until: epoch.Add(1400 * time.Second)}
	for _, filter := range []Filter{{NORAD: 39446}, {NORAD: 7}, span} {
		var want []Payload
		for _, r := range list(t, q, filter) {
			if r.Held == "" {
				want = append(want, Payload{r.Time, r.Data})
			}
		}
		for _, newestFirst := range []bool{false, true} {
			var got []Payload
			for page, err := range q.Payloads(filter, newestFirst) {
				must(t, err)
				got = append(got, page...)
			}
			if len(want) == 0 || !reflect.DeepEqual(got, want) {
				t.Errorf("%+v, newest first %v: got %d payloads, want %d in order",
					filter, newestFirst, len(got), len(want))
			}
			slices.Reverse(want)
		}
	}
}
