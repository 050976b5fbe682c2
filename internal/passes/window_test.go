package passes

import (
	"fmt"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/track"
)

func TestAnSDRsPlanKeepsToItsWindowItsChannelsAndThePriorities(t *testing.T) {
	for seed, sdr := range []config.SDR{
		{Rate: 2_400_000, Channels: 4}, {Rate: 1_024_000, Channels: 2}, {Rate: 250_000, Channels: 1},
	} {
		t.Run(fmt.Sprint(sdr.Rate), func(t *testing.T) {
			targets, g := madeUp(t, uint64(seed), 100), newGroup(nil)
			g.Sources[0].SDR, targets[0].Priority = &sdr, 10
			for i := range targets {
				downlink := Downlink{Frequency: 435_000_000 + track.Hertz(i*37%100)*30_000, Modem: modem.Choice{Width: 12_000}}
				targets[i].Downlinks = map[string]Downlink{"uhf": downlink}
			}
			end := epoch.Add(12 * time.Hour)
			plan, most, first := g.Schedule(t.Context(), targets, epoch, end).SDRs["uhf"], 0, 0
			for now := epoch.Add(tick / 2); now.Before(end); now = now.Add(tick) {
				listening := map[int]bool{}
				for _, slot := range plan.Slots {
					if now.Before(slot.Start) || now.After(slot.End) {
						continue
					}
					look, _ := wuerzburg.Look(slot.Orbit, now)
					if d := slot.Downlinks["uhf"]; listening[slot.NORAD] || look.Elevation < -0.1 ||
						!radio.InWindow(plan.centreAt(now), sdr.Rate, d.Frequency, d.Modem.Width) {
						t.Fatalf("%v: %s on %d at %.0f°, around %d", now, slot.Name, d.Frequency, look.Elevation, plan.centreAt(now))
					}
					listening[slot.NORAD] = true
				}
				if look, _ := wuerzburg.Look(targets[0].Orbit, now); look.Elevation > 5 {
					if first++; !listening[targets[0].NORAD] {
						t.Fatalf("%v: the first priority has no channel", now)
					}
				}
				most = max(most, len(listening))
			}
			if most != sdr.Channels || first == 0 {
				t.Errorf("up to %d channels, and %d ticks of the first priority", most, first)
			}
		})
	}
}
