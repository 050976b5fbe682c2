package e2e

import (
	"cmp"
	"os"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

func TestFourChannelsHearTwiceAsMuchOfARealDayAsOneRig(t *testing.T) {
	t.Parallel()
	const sets = "data/directory/elements-2026-08-08.3le"
	start := time.Date(2026, time.August, 8, 12, 0, 0, 0, time.UTC)
	orbits := map[int]track.Orbit{}
	parsed, _ := elements.Parse(readShared(t, sets))
	for _, set := range parsed {
		orbits[set.NORAD], _ = sgp4.New(set.Elements)
	}
	for _, s := range orFatal(directory.ReadFiles(realLists(t)))(t).Satellites {
		orbits[s.NORAD] = cmp.Or(orbits[s.NORAD], orbits[s.ElementsID])
	}
	s := newSite(t, "")
	minutes := func(source string) (above10 float64) {
		// Any program that is there stands for a modem, since a plan starts none.
		s.configure(`%s
elements: {files: [%q]}
sources: [{name: uhf, band: 70cm, %s}]
modems: [{name: any, modes: %s, input: iq, command: [%q, "{port}"]}]`,
			discoverWith(realLists(t)...), testenv.Shared(t, sets), source, everySpeed, os.Args[0])
		plan := s.run(0, "schedule", "--start", start.Format(time.RFC3339), "--hours", "24", "--json")
		for _, slot := range jsonLines[passes.Entry](plan) {
			for at := slot.Start.Add(time.Second); at.Before(slot.End.Time) && orbits[slot.NORAD] != nil; at = at.Add(2 * time.Second) {
				look, _ := baseStation.Look(orbits[slot.NORAD], at)
				if look.Elevation > 10 && at.After(start) && at.Sub(start) < 24*time.Hour {
					above10 += 2.0 / 60
				}
			}
		}
		return above10
	}
	one := minutes("tcp: '127.0.0.1:1', follow: {modes: " + everySpeed + "}")
	four := minutes("sdr: {rtl_tcp: '127.0.0.1:1', channels: 4}, follow: {modes: " + everySpeed + "}")
	if t.Logf("satellite-minutes above 10°: %.0f one at a time, %.0f with four channels", one, four); one < 1000 || four < 2*one {
		t.Error("that is too few")
	}
}

const everySpeed = `["200", "400", "500", "600", "1200", "1250", "2400", "4800", "9600", "12500", "19200"]`
