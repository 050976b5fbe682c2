package passes

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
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
	Modem   modem.Choice // only for an SDR
	SatYAML string       // gr-satellites' file, if the pass's command asks for it
}

func (t Target) equal(other Target) bool {
	return t.NORAD == other.NORAD && t.Name == other.Name && t.Priority == other.Priority &&
		t.Tolerance == other.Tolerance && t.Orbit == other.Orbit && maps.Equal(t.Downlinks, other.Downlinks)
}

// Targets returns the satellites that a group can hear and has elements for: the
// configured ones, and under discover those that the lists think alive.
func (g *Group) Targets(c *catalog.Catalog, now time.Time) (targets []Target) {
	modems := modemsOf(c.Config)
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
			if downlink, err := downlinkFor(c.Config.Source(source.Name), s, modems); err == nil {
				downlinks[source.Name] = downlink
			}
		}
		if len(downlinks) > 0 {
			targets = append(targets, Target{
				NORAD: s.NORAD, Name: s.Name, Priority: s.Priority, Tolerance: s.Tolerance,
				Orbit: orbit, Downlinks: downlinks,
			})
		}
	}
	return targets
}

// downlinkFor returns the first of a satellite's downlinks that a source which follows can decode, or says why
// there is none. The modems are looked for only if they matter.
func downlinkFor(source *config.Source, s *catalog.Satellite, modems func() *modem.Modems) (Downlink, error) {
	// During a reload, a group can outlive its source for a moment.
	if source == nil || source.Follow == nil {
		return Downlink{}, errNoFit
	}
	if source.SDR != nil {
		return SDRDownlink(source, s, modems())
	}
	follow, file := source.Follow, ""
	if follow.Uses("satyaml") {
		if file = modems().SatYAML(s); file == "" {
			return Downlink{}, errNoSatYAML
		}
	}
	downlink, ok := firstDecoded(source, s, func(d catalog.Downlink) (config.Signal, bool) {
		var known []modem.Choice
		if file != "" || follow.NamesDirewolf(0) {
			known = modems().Candidates(s, d)
		}
		byGR := func(c modem.Choice) bool { return c.Name == modem.GRSatellites }
		if file != "" && s.DownlinksListed && !slices.ContainsFunc(known, byGR) {
			return config.Signal{}, false
		}
		for _, c := range known {
			if c.Name == modem.Direwolf && follow.NamesDirewolf(c.Signal.Baud) {
				return c.Signal, true
			}
		}
		return firstSignal(d, follow.Decodes)
	})
	if downlink.SatYAML = file; !ok {
		return Downlink{}, errNoFit
	}
	return downlink, nil
}

var (
	errNoFit = errors.New("none of its downlinks is known to carry data " +
		"that a following source's band and modes fit; write its downlink and mode")
	errNoSatYAML = errors.New("gr-satellites has no file for it, to put for {satyaml}; " +
		"upgrade gr-satellites, or write a file and name its folder in directory.satyaml")
)

// firstDecoded takes a downlink that a person wrote to carry data, unless another surely does.
func firstDecoded(
	source *config.Source, s *catalog.Satellite, decoded func(catalog.Downlink) (config.Signal, bool),
) (best Downlink, ok bool) {
	for _, d := range s.Downlinks {
		switch {
		case !s.AudibleOn(source) || !source.Band.Holds(d.Frequency):
		case d.Data():
			if signal, decodes := decoded(d); decodes {
				return Downlink{Frequency: d.Frequency, Signal: signal}, true
			}
		case !s.DownlinksListed && !ok:
			best, ok = Downlink{Frequency: d.Frequency, Signal: d.Signals()[0]}, true
		}
	}
	return best, ok
}

func firstSignal(d catalog.Downlink, wanted func(config.Signal) bool) (none config.Signal, ok bool) {
	signals := d.Signals()
	if i := slices.IndexFunc(signals, wanted); i >= 0 {
		return signals[i], true
	}
	return none, false
}

// inModes says by a signal's name alone whether a source's modes take it.
func inModes(follow *config.Follow) func(config.Signal) bool {
	return func(s config.Signal) bool {
		return follow == nil || follow.Decodes(s) || follow.NamesDirewolf(s.Baud) && modem.DirewolfDecodes(s)
	}
}

func modemsOf(cfg *config.Config) func() *modem.Modems {
	return sync.OnceValue(func() *modem.Modems { return modem.Installed(cfg) })
}

// Unfollowed says of each configured satellite that no source can follow why that is.
func Unfollowed(c *catalog.Catalog, now time.Time) (problems []string) {
	modems := modemsOf(c.Config)
	for _, s := range c.Configured {
		if err := whyUnfollowed(c, s, now, modems); err != nil {
			problems = append(problems, fmt.Sprintf("%s is not followed, because %v", s.Name, err))
		}
	}
	return problems
}

func whyUnfollowed(c *catalog.Catalog, s *catalog.Satellite, now time.Time, modems func() *modem.Modems) error {
	if _, err := c.Orbit(s, now); err != nil {
		return fmt.Errorf("it has %w; check the config's elements", err)
	}
	if len(s.Downlinks) == 0 {
		return errors.New("its frequency is not known; write its downlink")
	}
	why := errNoFit
	for i := range c.Config.Sources {
		_, err := downlinkFor(&c.Config.Sources[i], s, modems)
		if err == nil {
			return nil
		}
		if errors.Is(why, errNoFit) || errors.Is(why, errOutOfBand) && !errors.Is(err, errNoFit) {
			why = err // The more particular reason is the more useful.
		}
	}
	return why
}
