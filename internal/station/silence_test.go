package station

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestADayOfDiscoveredSatellitesIsOnlyAFewSilentPasses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for discovered, want := range map[bool]int{true: 4, false: 144} {
			var s silence
			for range 144 {
				s.count("tnc", 0, discovered)
				time.Sleep(10 * time.Minute)
			}
			if got := s.passes("tnc", 0); got != want {
				t.Errorf("discovered %v: %d passes, want %d", discovered, got, want)
			}
		}
	})
}
