package directory

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/track"
)

// Completed is a config with all that its directory adds, at one moment.
type Completed struct {
	Config    *config.Config
	Directory *Directory
	Findings  []Finding // about the config's satellites
	Lists     *Store

	written *config.Config
}

// Complete reads a config's directory, if it has one, and fills in what the config
// leaves out. It contacts nobody and writes nothing.
func Complete(written *config.Config) *Completed {
	lists := Load(written.StateDir, written.Directory)
	return complete(written, lists, lists.Directory())
}

// Renewed returns the same config, completed by the lists as they are now.
func (c *Completed) Renewed() *Completed {
	if now := c.Lists.Directory(); now != c.Directory {
		return complete(c.written, c.Lists, now)
	}
	return c
}

func complete(written *config.Config, lists *Store, d *Directory) *Completed {
	c := &Completed{Config: written, Directory: d, Lists: lists, written: written}
	if !written.Directory.Given() {
		return c
	}
	cfg := *written
	c.Config, cfg.Satellites = &cfg, nil
	configured := c.completeEntries()
	excluded := c.excluded()

	var everywhere []string
	for _, destination := range cfg.Destinations {
		everywhere = append(everywhere, destination.Name)
	}
	// Owners point into Others, so it must never grow past this.
	listing := &config.Listing{
		Others: make([]config.Satellite, 0, len(d.Satellites)), Owners: map[string][]config.Owner{},
	}
	usedIDs := map[int]bool{}
	for _, s := range cfg.Satellites {
		usedIDs[s.NORAD] = true
	}
	for i := range d.Satellites {
		listed := &d.Satellites[i]
		var s *config.Satellite
		if at, ok := configured[listed]; ok {
			s = &cfg.Satellites[at]
		} else {
			// If the config sends something else under this id, the id cannot stand for both.
			other := config.Satellite{
				Discovered: true, Excluded: excluded[listed] || usedIDs[listed.NORAD], ForwardTo: everywhere,
			}
			listed.fill(&other)
			listing.Others = append(listing.Others, other)
			s = &listing.Others[len(listing.Others)-1]
		}
		for _, pattern := range listed.Patterns() {
			call, _, _ := strings.Cut(pattern.String(), "-")
			listing.Owners[call] = append(listing.Owners[call], config.Owner{Satellite: s, Callsign: pattern})
		}
	}
	listing.Find = func(nameOrID string) (int, error) {
		listed, err := d.Find(nameOrID)
		if err != nil {
			return 0, err
		}
		if at, ok := configured[listed]; ok {
			return cfg.Satellites[at].NORAD, nil
		}
		return listed.NORAD, nil
	}
	cfg.Listing = listing
	return c
}

// completeEntries leaves out the entries that cannot be completed, and returns
// where the others are in the config.
func (c *Completed) completeEntries() map[*Satellite]int {
	cfg, configured, taken := c.Config, map[*Satellite]int{}, map[int]bool{}
	for _, s := range c.written.Satellites {
		taken[s.NORAD] = true
	}
	for _, s := range c.written.Satellites {
		name := cmp.Or(s.Name, strconv.Itoa(s.NORAD))
		listed, err := c.Directory.entryFor(&s)
		switch {
		case err != nil && len(c.Directory.Satellites) == 0:
			c.addFinding(Mistake, name, "it is left out until a list has been read",
				`see "sidsd check", or write its name, norad and match`)
			continue
		case err != nil:
			cause, fix, _ := strings.Cut(err.Error(), "; ")
			c.addFinding(Mistake, name, "it is left out, because "+cause, fix)
			continue
		case s.NORAD == 0 && taken[listed.NORAD]:
			c.addFinding(Mistake, name, fmt.Sprintf("it is left out, because another entry is satellite %d too",
				listed.NORAD), "list each satellite once")
			continue
		}
		c.advise(&s, name, listed)
		if listed != nil {
			listed.fill(&s)
			if _, twice := configured[listed]; !twice {
				configured[listed] = len(cfg.Satellites)
			}
		}
		taken[s.NORAD], cfg.Satellites = true, append(cfg.Satellites, s)
	}
	return configured
}

// entryFor returns what the directory knows of a config's satellite. It fails only
// if the satellite cannot do without that.
func (d *Directory) entryFor(s *config.Satellite) (*Satellite, error) {
	switch {
	case s.NORAD == 0:
		return d.Find(s.Name)
	case s.Name == "":
		return d.Find(strconv.Itoa(s.NORAD))
	}
	byID := d.WithID(s.NORAD)
	if byID != nil && (!IsTemporary(s.NORAD) || byID.called(Fold(s.Name))) {
		return byID, nil
	}
	// The temporary id has been replaced, and perhaps lent to another satellite.
	if byName, err := d.Find(s.Name); err == nil && (IsTemporary(s.NORAD) || byName.hadID(s.NORAD)) {
		return byName, nil
	}
	if found := d.Named(strconv.Itoa(s.NORAD)); len(found) == 1 {
		return found[0], nil
	}
	return nil, nil
}

func (c *Completed) excluded() map[*Satellite]bool {
	excluded := map[*Satellite]bool{}
	for _, name := range c.Config.Directory.Exclude {
		found := c.Directory.Named(name)
		if len(found) == 0 && len(c.Directory.Satellites) > 0 {
			c.addFinding(Mistake, name, "directory.exclude names it, but the directory has no such satellite",
				`"sidsd satellites WORD" finds its name`)
		}
		for _, s := range found {
			excluded[s] = true
		}
	}
	return excluded
}

// fill gives a config's satellite whatever it lacks. Written keys win.
func (s *Satellite) fill(into *config.Satellite) {
	into.Name, into.NORAD = cmp.Or(into.Name, s.Name), cmp.Or(into.NORAD, s.NORAD)
	if into.ElementsID == 0 || into.ElementsID == into.NORAD {
		into.ElementsID, into.EitherID = cmp.Or(s.ElementsID, s.NORAD), true
	}
	if len(into.Downlinks) == 0 {
		into.Downlinks, into.DownlinksListed = s.frequencies(), true
	}
	if patterns := s.Patterns(); into.Match.Empty() && len(patterns) > 0 {
		into.Match = config.Match{Callsigns: patterns, FromDirectory: true}
	}
}

// frequencies lists the downlinks for a config. The band alone should settle where a frame
// was heard, so a band that has a downlink with data loses its beacons and transponders.
func (s *Satellite) frequencies() (frequencies []track.Hertz) {
	for _, downlink := range s.Downlinks {
		dataInBand := func(d Downlink) bool { return d.Data && config.SameBand(d.Frequency, downlink.Frequency) }
		if downlink.Data || !slices.ContainsFunc(s.Downlinks, dataInBand) {
			frequencies = append(frequencies, downlink.Frequency)
		}
	}
	return frequencies
}

func satYAMLFolders(settings config.Directory) []string {
	if settings.SatYAML == nil {
		return SatYAMLFolders(os.DirFS("/"))
	}
	return settings.SatYAML
}
