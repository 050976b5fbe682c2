package passes

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
)

// A Target is a satellite that may be followed.
type Target struct {
	NORAD     int
	Name      string
	Priority  int
	Tolerance track.Hertz
	Orbit     track.Orbit
	Downlinks map[string]Downlink // by the name of each source that can hear it
}

// A Downlink is a frequency, and what a source is to decode there as far as that is known.
type Downlink struct {
	Frequency track.Hertz
	config.Signal
	Modem modem.Choice // only for an SDR
}

func (t Target) equal(other Target) bool {
	return t.NORAD == other.NORAD && t.Name == other.Name && t.Priority == other.Priority &&
		t.Tolerance == other.Tolerance && t.Orbit == other.Orbit && maps.Equal(t.Downlinks, other.Downlinks)
}

// Targets returns the satellites that a group can hear and has elements for: the
// configured ones, and under discover those that the lists think alive.
func (g *Group) Targets(c *catalog.Catalog, now time.Time) (targets []Target) {
	for s := range c.All() {
		if !c.Wanted(s) || s.Discovered && !s.Living() {
			continue
		}
		orbit, err := c.Orbit(s, now)
		if err != nil {
			continue
		}
		downlinks := map[string]Downlink{}
		for _, source := range g.Sources {
			if downlink, ok := downlinkFor(c.Config.Source(source.Name), s); ok {
				downlinks[source.Name] = downlink
			}
		}
		if len(downlinks) > 0 {
			targets = append(targets, Target{
				NORAD: s.NORAD, Name: s.Name, Priority: s.Priority, Tolerance: s.Tolerance, Orbit: orbit, Downlinks: downlinks,
			})
		}
	}
	return targets
}

// downlinkFor returns the first of a satellite's downlinks that a source can decode.
// One that a person wrote is taken to carry data, unless another surely does.
func downlinkFor(source *config.Source, s *catalog.Satellite) (best Downlink, ok bool) {
	// During a reload, a group can outlive its source for a moment.
	if source == nil || source.Follow == nil || !s.AudibleOn(source) {
		return best, false
	}
	for _, d := range s.Downlinks {
		if !source.Band.Holds(d.Frequency) {
			continue
		}
		signals := d.Signals()
		decoded := slices.IndexFunc(signals, source.Follow.Decodes)
		switch {
		case d.Data() && decoded >= 0:
			return Downlink{Frequency: d.Frequency, Signal: signals[decoded]}, true
		case !d.Data() && !s.DownlinksListed && !ok:
			best, ok = Downlink{Frequency: d.Frequency, Signal: signals[0]}, true
		}
	}
	return best, ok
}

// Unfollowed says of each configured satellite that no source can follow why that is.
func Unfollowed(c *catalog.Catalog, now time.Time) (problems []string) {
	followed := map[int]bool{}
	for _, g := range Groups(c.Config) {
		for _, target := range g.Targets(c, now) {
			followed[target.NORAD] = true
		}
	}
	for _, s := range c.Configured {
		why := "none of its downlinks is known to carry data that a following source's band and modes fit; " +
			"write its downlink and mode"
		if _, err := c.Orbit(s, now); err != nil {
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
