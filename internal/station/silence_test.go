package station

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/internal/station/status"
)

func TestADayOfDiscoveredSatellitesIsOnlyAFewSilentPasses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for discovered, want := range map[bool]int{true: 4, false: 144} {
			var s silence
			source := &status.Source{Name: "tnc"}
			for range 144 {
				s.count(source, discovered)
				time.Sleep(10 * time.Minute)
			}
			if got := s.passes(source); got != want {
				t.Errorf("discovered %v: %d passes, want %d", discovered, got, want)
			}
		}
	})
}
