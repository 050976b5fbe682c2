package passes

import (
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/track"
)

// A Group is the sources that follow one satellite together, because they share a
// rotator. Any other source that follows is a group by itself.
type Group struct {
	Station track.Station
	Sources []Source
	Rotator *rotator.Mechanics // nil if nothing is steered
	Regards Regards            // nil if nothing has been learnt
}

// A Source is one that follows.
type Source struct {
	Name         string
	MinElevation track.Degrees // of a pass's peak
	View         config.View
	Learns       bool
	Tunes        bool
	RigOffset    track.Hertz // the sky's frequency less the dial's
	// Passive is set if nothing is tuned, steered or started for it. The schedule then says nothing of what it hears.
	Passive bool
	SDR     *config.SDR // nil unless it has one, and so hears several satellites at once
}

// Groups returns a config's sources that follow. Those that share a rotator which
// one of them steers are one group.
func Groups(cfg *config.Config) (groups []Group) {
	following := slices.DeleteFunc(slices.Clone(cfg.Sources), func(s config.Source) bool { return s.Follow == nil })
	bySteerer := map[string]int{}
	for _, source := range following {
		group, steerer := Group{Station: cfg.Station.Position}, source.Name
		steers := func(s config.Source) bool { return s.Follow.Steer && config.SameAddress(s.Rotctld, source.Rotctld) }
		if i := slices.IndexFunc(following, steers); i >= 0 {
			steerer, group.Rotator = following[i].Name, rotator.MechanicsOf(following[i].Follow.Rotator)
		}
		if _, known := bySteerer[steerer]; !known {
			bySteerer[steerer], groups = len(groups), append(groups, group)
		}
		f, into := source.Follow, &groups[bySteerer[steerer]]
		into.Sources = append(into.Sources, Source{
			Name: source.Name, MinElevation: f.MinElevation, Tunes: f.Tune, RigOffset: source.RigOffset,
			View: cfg.View(&source), Learns: f.Learn,
			Passive: !f.Tune && len(f.Command) == 0 && group.Rotator == nil && source.SDR == nil, SDR: source.SDR,
		})
	}
	return groups
}

// A Slot is a pass, or the part of one, that a group follows.
type Slot struct {
	Target       // with only the downlinks of the sources that take this pass
	Start, End   time.Time
	MaxElevation track.Degrees // of the whole pass
	EndsAtLOS    bool
	Why          string           // it was chosen
	Steering     rotator.Steering // zero with no rotator
}

// channel returns what a source is to hear in a slot, if it takes part.
func (g *Group) channel(slot *Slot, source string) (_ radio.Channel, takesPart bool) {
	downlink, takesPart := slot.Downlinks[source]
	return radio.Channel{
		NORAD: slot.NORAD, Name: slot.Name, Station: g.Station, Orbit: slot.Orbit,
		Downlink: downlink.Frequency, Signal: downlink.Signal, Start: slot.Start, End: slot.End,
		SatYAML: downlink.SatYAML,
		Modem:   downlink.Modem, Tolerance: slot.Tolerance,
	}, takesPart
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
