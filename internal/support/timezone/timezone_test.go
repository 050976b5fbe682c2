package timezone

import (
	"math/rand/v2"
	"testing"
	"time"
	_ "time/tzdata"
)

func TestZonesAsPeopleTypeThem(t *testing.T) {
	july := time.Date(2026, time.July, 1, 12, 0, 0, 0, time.UTC)
	for name, want := range map[string]string{
		"Europe/Berlin": "+0200", "america/new york": "-0400", "America/Port-au-Prince": "-0400", " utc": "+0000",
		"+05:30": "+0530", "UTC-3": "-0300", "EST": "", "CEST": "", "": "", "Europe/Nowhere": "", "+15": "", "../x": "",
	} {
		got := ""
		if zone, err := Parse(name); err == nil {
			got = july.In(zone).Format("-0700")
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}

// The reference tries every quarter of an hour that a zone can be from UTC.
func TestResolveFindsEveryMomentThatShowsATime(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 14))
	for _, name := range []string{"Europe/Berlin", "America/Sao_Paulo", "Australia/Lord_Howe", "Pacific/Chatham"} {
		zone, err := Parse(name)
		if err != nil {
			t.Fatal(err)
		}
		seen := map[int]int{}
		for range 300 {
			_, change := time.Date(2010+random.IntN(8), time.Month(random.IntN(12)), 1, 0, 0, 0, 0, zone).ZoneBounds()
			wall, _ := time.Parse(time.DateTime, change.Format(time.DateTime))
			wall = wall.Add(time.Duration(random.IntN(17)-8) * 15 * time.Minute)
			var want []time.Time
			for d := -15 * time.Hour; d <= 15*time.Hour; d += 15 * time.Minute {
				if wall.Add(d).In(zone).Format(time.DateTime) == wall.Format(time.DateTime) {
					want = append(want, wall.Add(d))
				}
			}
			seen[len(want)]++
			got, shift := Resolve(wall, zone)
			if want == nil && shift >= 0 || want != nil && (!got.Equal(want[0]) || !got.Add(shift).Equal(want[len(want)-1])) {
				t.Fatalf("%v in %s: got %v and %v, want %v", wall, name, got, shift, want)
			}
		}
		if len(seen) != 3 {
			t.Errorf("%s: times by their count of moments: %v", name, seen)
		}
	}
}
