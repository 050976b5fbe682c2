package store

import (
	"bytes"
	"slices"
	"testing"
	"time"
)

func testPayloads(t *testing.T, database string) {
	s := open(t, database)
	var want []Payload
	for i := range 120 {
		f := numbered(i)
		f.Time = epoch.Add(time.Duration(i/9) * time.Minute) // Pages end among frames of one time.
		if i > 100 {
			f.Data = bytes.Repeat(f.Data, 20_000) // and these end a page by its bytes
		}
		if add(t, s, f); f.NORAD == 100 && i >= 9 {
			want = append(want, Payload{f.Time, f.Data})
		}
	}
	for _, order := range []Order{OldestFirst, NewestFirst} {
		var got []Payload
		for page, err := range s.Payloads(t.Context(), Filter{NORAD: 100, Since: epoch.Add(time.Minute)}, order) {
			must(t, err)
			got = append(got, page...)
		}
		same(t, got, want)
		slices.Reverse(want)
	}
}
