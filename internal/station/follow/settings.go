package follow

import (
	"fmt"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/sky/elements"
)

// Groups returns a config's sources that follow. Those that share a rotator which
// one of them steers are one group.
func Groups(cfg *config.Config) (groups []Group) {
	following := slices.DeleteFunc(slices.Clone(cfg.Sources), func(s config.Source) bool { return s.Follow == nil })
	bySteerer := map[string]int{}
	for _, source := range following {
		group, steerer := Group{Station: cfg.Station.Position, Folder: cfg.Folder()}, source.Name
		steers := func(s config.Source) bool { return s.Follow.Steer && config.SameAddress(s.Rotctld, source.Rotctld) }
		if i := slices.IndexFunc(following, steers); i >= 0 {
			steerer, group.Mast = following[i].Name, mastOf(following[i].Follow.Mast)
		}
		if _, known := bySteerer[steerer]; !known {
			bySteerer[steerer], groups = len(groups), append(groups, group)
		}
		f, into := source.Follow, &groups[bySteerer[steerer]]
		into.Radios = append(into.Radios, Radio{
			Name: source.Name, MinElevation: f.MinElevation, Command: f.Command,
			Tune: f.Tune, Step: f.Step, Offset: source.RigOffset, Steers: group.Mast != nil && steerer == source.Name,
		})
	}
	return groups
}

func mastOf(m config.Mast) *Mast {
	mast := &Mast{
		Min: Position{m.Azimuth[0], m.Elevation[0]}, Max: Position{m.Azimuth[1], m.Elevation[1]},
		Speed: Position{m.Speed[0], m.Speed[1]}, Tolerance: m.Tolerance,
	}
	if m.Park != nil {
		mast.Park = &Position{m.Park[0], m.Park[1]}
	}
	return mast
}

// Targets returns the satellites that a group can hear and has elements for: the
// configured ones, and under discover those that the directory thinks alive.
func (g *Group) Targets(known *directory.Completed, orbits *elements.Catalog, now time.Time) (targets []Target) {
	cfg := known.Config
	add := func(s *config.Satellite) {
		orbit, err := orbits.Orbit(s, now)
		if err != nil {
			return
		}
		listed := known.Directory.WithID(s.NORAD)
		if s.Discovered && listed.Status != directory.Alive && listed.Status != directory.Unknown {
			return
		}
		target := Target{NORAD: s.NORAD, Name: s.Name, Priority: s.Priority, Orbit: orbit, Downlinks: map[string]Downlink{}}
		for _, radio := range g.Radios {
			if downlink, ok := downlinkFor(cfg.Source(radio.Name), s, listed); ok {
				target.Downlinks[radio.Name] = downlink
			}
		}
		if len(target.Downlinks) > 0 {
			targets = append(targets, target)
		}
	}
	for i := range cfg.Satellites {
		add(&cfg.Satellites[i])
	}
	for i := range cfg.Others() {
		if s := &cfg.Others()[i]; cfg.Discover && !s.Excluded {
			add(s)
		}
	}
	return targets
}

// downlinkFor returns the first of a satellite's downlinks that a source can decode.
// One that a person wrote is taken to carry data, unless another surely does.
func downlinkFor(source *config.Source, s *config.Satellite, listed *directory.Satellite) (best Downlink, ok bool) {
	// During a reload, a group can outlive its source for a moment.
	if source == nil || source.Follow == nil || s.Match.Source != "" && s.Match.Source != source.Name {
		return best, false
	}
	for _, frequency := range s.Downlinks {
		if !source.Band.Holds(frequency) {
			continue
		}
		signal, data := listed.SignalOn(frequency, s)
		decodes := func(mode config.Signal) bool { return mode.Covers(signal) }
		switch modes := source.Follow.Modes; {
		case data && (len(modes) == 0 || slices.ContainsFunc(modes, decodes)):
			return Downlink{frequency, signal}, true
		case !data && !s.DownlinksListed && !ok:
			best, ok = Downlink{frequency, signal}, true
		}
	}
	return best, ok
}

// Unfollowed says of each configured satellite that no source can follow why that is.
func Unfollowed(known *directory.Completed, orbits *elements.Catalog, now time.Time) (problems []string) {
	followed := map[int]bool{}
	for _, g := range Groups(known.Config) {
		for _, target := range g.Targets(known, orbits, now) {
			followed[target.NORAD] = true
		}
	}
	for i := range known.Config.Satellites {
		s := &known.Config.Satellites[i]
		why := "none of its downlinks is known to carry data that a following source's band and modes fit; write its downlink and mode"
		if _, err := orbits.Orbit(s, now); err != nil {
			why = fmt.Sprintf("it has %v; check the config's elements", err)
		} else if len(s.Downlinks) == 0 {
			why = "its frequency is not known; write its downlink"
		}
		if !followed[s.NORAD] {
			problems = append(problems, s.Name+" is not followed, because "+why)
		}
	}
	return problems
}
