// Package catalog says what is known of each satellite: its ids, callsigns, downlinks
// and elements. It alone joins what the user wrote to what the public lists say.
//
//	config ────┐
//	directory ─┼─ Catalog, which a Keeper swaps whole when a list or an element set changes
//	elements ──┘
package catalog

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/track"
)

// Orbits knows where satellites are.
type Orbits interface {
	// Orbit returns an orbit that can be trusted at t, or says why there is none.
	// The same elements give an equal orbit.
	Orbit(satellite *Satellite, t time.Time) (track.Orbit, error)
}

// A Catalog is one snapshot. It never changes, so it is safe for concurrent use.
type Catalog struct {
	Config    *config.Config
	Directory *directory.Directory
	Orbits

	Configured []*Satellite // in the config's order, less the entries that cannot be completed
	Others     []*Satellite // the rest of the directory, excluded ones too, in order of NORAD

	// MissingLists names the config's lists that have never been read.
	MissingLists []string
	// LeftOut names the config's entries that the lists cannot complete.
	LeftOut []string
	// Findings are what the lists say against the config.
	Findings []Finding
	// ElementProblems are the warnings from reading the elements.
	ElementProblems []error

	leftOut  []*config.Satellite // as in LeftOut
	byID     map[int]*Satellite
	owners   map[string][]owner // by callsign, without SSID
	lists    *directory.Store
	elements *elements.Store
	sets     *elements.Sets
}

// An owner is a satellite with one of the callsigns that the lists give it.
type owner struct {
	satellite *Satellite
	callsign  ax25.Pattern
}

// All yields every satellite, the configured ones first.
func (c *Catalog) All() iter.Seq[*Satellite] {
	return func(yield func(*Satellite) bool) {
		for _, satellites := range [...][]*Satellite{c.Configured, c.Others} {
			for _, s := range satellites {
				if !yield(s) {
					return
				}
			}
		}
	}
}

// LeftOutMatches yields the name and the written match of each entry that is left out.
func (c *Catalog) LeftOutMatches() iter.Seq2[string, *config.Match] {
	return func(yield func(string, *config.Match) bool) {
		for i, entry := range c.leftOut {
			if !yield(c.LeftOut[i], &entry.Match) {
				return
			}
		}
	}
}

// WithID finds a satellite by the id that is sent, or else by its temporary or its final
// one. It returns nil if there is none, or it is excluded.
func (c *Catalog) WithID(norad int) *Satellite {
	if s := c.byID[norad]; s != nil && !s.Excluded {
		return s
	}
	return nil
}

// Wanted reports whether the station forwards a satellite's frames.
func (c *Catalog) Wanted(s *Satellite) bool {
	return s != nil && (!s.Discovered || c.Config.Discover && !s.Excluded)
}

// Find finds a satellite by its name, in any case, or by any of its ids.
func (c *Catalog) Find(nameOrID string) (*Satellite, error) {
	nameOrID = strings.TrimSpace(nameOrID)
	id, _ := strconv.Atoi(nameOrID)
	bare := strings.NewReplacer("-", "", " ", "", "_", "").Replace
	for _, fits := range []func(*Satellite) bool{
		func(s *Satellite) bool { return strings.EqualFold(s.Name, nameOrID) },
		func(s *Satellite) bool { return s.NORAD == id },
		func(s *Satellite) bool { return strings.EqualFold(bare(s.Name), bare(nameOrID)) }, // as "uwe3" is UWE-3
	} {
		if found := where(c.Configured, fits); len(found) == 1 {
			return found[0], nil
		}
	}
	if c.Config.Directory.Given() {
		return c.findListed(nameOrID)
	}
	var choices []string
	for _, s := range c.Configured {
		choices = append(choices, fmt.Sprintf("%s (%d)", s.Name, s.NORAD))
	}
	if len(choices) == 0 {
		return nil, fmt.Errorf("no satellite %.64q: %s lists none; add it under satellites", nameOrID, c.Config.Path)
	}
	return nil, fmt.Errorf("no satellite %.64q in %s; choose from %s",
		nameOrID, c.Config.Path, strings.Join(choices, ", "))
}

func (c *Catalog) findListed(nameOrID string) (*Satellite, error) {
	listed, err := c.Directory.Find(nameOrID)
	if err != nil {
		return nil, err
	}
	for s := range c.All() {
		if s.listed == listed && !s.Excluded {
			return s, nil
		}
	}
	return nil, fmt.Errorf("satellite %.64q is excluded; "+
		"take it out of directory.exclude, or add it under satellites", nameOrID)
}

// Owning returns the satellites that the lists give an address to, excluded ones too.
func (c *Catalog) Owning(address ax25.Address) (satellites []*Satellite) {
	for _, o := range c.owners[strings.ToUpper(address.Call)] {
		if o.callsign.Matches(address) && !slices.Contains(satellites, o.satellite) {
			satellites = append(satellites, o.satellite)
		}
	}
	return satellites
}

// Callsigns yields each callsign of the lists, without SSID, with each satellite that has it.
func (c *Catalog) Callsigns() iter.Seq2[string, *Satellite] {
	return func(yield func(string, *Satellite) bool) {
		for callsign, owners := range c.owners {
			for _, o := range owners {
				if !yield(callsign, o.satellite) {
					return
				}
			}
		}
	}
}

// Discoverable returns the other satellites whose frames could be forwarded:
// they have a callsign, and a downlink for one of the sources.
func (c *Catalog) Discoverable() []*Satellite {
	sources := c.Config.Sources
	return where(c.Others, func(s *Satellite) bool {
		audible := func(source config.Source) bool { return source.Band == config.Band{} || s.SendsIn(source.Band) }
		return c.Wanted(s) && s.Match.ByContent() && (len(sources) == 0 || slices.ContainsFunc(sources, audible))
	})
}

// ConfiguredOrHeard returns the configured satellites, and the discovered ones among heard.
func (c *Catalog) ConfiguredOrHeard(heard []int) []*Satellite {
	satellites := slices.Clone(c.Configured)
	for _, norad := range heard {
		if s := c.WithID(norad); c.Wanted(s) && !slices.Contains(satellites, s) {
			satellites = append(satellites, s)
		}
	}
	return satellites
}

// WithOrbits returns those of some satellites that have usable elements at t.
func (c *Catalog) WithOrbits(satellites []*Satellite, t time.Time) []*Satellite {
	return where(satellites, func(s *Satellite) bool {
		_, err := c.Orbit(s, t)
		return err == nil
	})
}

// Condition says how good a satellite's elements are at t.
func (c *Catalog) Condition(s *Satellite, t time.Time) elements.Condition {
	return c.sets.Condition(s.ElementIDs, t)
}

// LacksElements reports whether one of the config's sources of elements has given nothing.
// A satellite may then have none merely for that reason.
func (c *Catalog) LacksElements() bool { return c.sets.Incomplete }

func where(satellites []*Satellite, fits func(*Satellite) bool) (found []*Satellite) {
	for _, s := range satellites {
		if fits(s) {
			found = append(found, s)
		}
	}
	return found
}

// Names joins satellites' names as a choice.
func Names(satellites []*Satellite) string {
	names := make([]string, len(satellites))
	for i, s := range satellites {
		names[i] = s.Name
	}
	return strings.Join(names, " or ")
}
