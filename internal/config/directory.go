package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/ax25"
)

// Directory says where the public lists of satellites come from.
type Directory struct {
	Files   []string // They need not exist yet.
	URLs    []string // May hold secrets.
	SatYAML []string // Folders; nil for wherever gr-satellites is installed.
	Exclude []string // Names or ids of satellites that are never discovered.
}

// Given reports whether there is any list.
func (d *Directory) Given() bool { return len(d.Files)+len(d.URLs) > 0 }

func readDirectory(root *table) (d Directory, discover bool) {
	t := root.table("directory")
	d = Directory{
		Files: list(t, "files", t.resolve), URLs: list(t, "urls", ParseURL), Exclude: list(t, "exclude", parseName),
	}
	if t.get("satyaml") != nil {
		d.SatYAML = append([]string{}, list(t, "satyaml", t.resolve)...)
	}
	if discover = optional(root, "discover", false, parseBool); discover && !d.Given() && len(t.faulty) == 0 {
		root.fail("discover",
			`needs a list of satellites; name one under directory.files or directory.urls, as "sidsd init" does`)
	}
	return d, discover
}

// A Listing is what a directory adds to a config. Package directory makes it.
type Listing struct {
	// Others are the satellites that the config does not have, in order of NORAD.
	Others []Satellite
	// Owners has, by callsign without SSID, all satellites that the directory
	// gives it to, whether they are configured, others or excluded.
	Owners map[string][]Owner
	// Find returns the id under which a satellite is among these or the configured ones.
	Find func(nameOrID string) (norad int, err error)
}

// An Owner is a satellite with one of its callsigns.
type Owner struct {
	Satellite *Satellite
	Callsign  ax25.Pattern
}

// Owning returns the satellites that the directory gives an address to.
func (l *Listing) Owning(address ax25.Address) (satellites []*Satellite) {
	for _, owner := range l.Owners[strings.ToUpper(address.Call)] {
		if owner.Callsign.Matches(address) && !slices.Contains(satellites, owner.Satellite) {
			satellites = append(satellites, owner.Satellite)
		}
	}
	return satellites
}

// Others returns the directory's satellites that the config does not have, excluded ones too.
func (c *Config) Others() []Satellite {
	if c.Listing == nil {
		return nil
	}
	return c.Listing.Others
}

func (c *Config) listed(nameOrID string) (Satellite, error) {
	norad, err := c.Listing.Find(nameOrID)
	if err != nil {
		return Satellite{}, err
	}
	if s := c.SatelliteWithID(norad); s != nil {
		return *s, nil
	}
	return Satellite{}, fmt.Errorf("satellite %s is excluded; "+
		"take it out of directory.exclude, or add it under satellites", quote(nameOrID))
}

func (c *Config) otherWithID(norad int) *Satellite {
	others := c.Others()
	i, found := slices.BinarySearchFunc(others, norad,
		func(s Satellite, id int) int { return cmp.Compare(s.NORAD, id) })
	if !found || others[i].Excluded {
		return nil
	}
	return &others[i]
}

// Discoverable returns the other satellites whose frames could be forwarded:
// they have a callsign, and a downlink for one of the sources.
func (c *Config) Discoverable() (satellites []*Satellite) {
	for i := range c.Others() {
		s := &c.Listing.Others[i]
		audible := func(source Source) bool {
			return source.Band == Band{} || slices.ContainsFunc(s.Downlinks, source.Band.Holds)
		}
		if c.Discover && !s.Excluded && s.Match.ByContent() &&
			(len(c.Sources) == 0 || slices.ContainsFunc(c.Sources, audible)) {
			satellites = append(satellites, s)
		}
	}
	return satellites
}

// Followed returns the configured satellites, and the discovered ones among heard.
func (c *Config) Followed(heard []int) (satellites []*Satellite) {
	for i := range c.Satellites {
		satellites = append(satellites, &c.Satellites[i])
	}
	for _, norad := range heard {
		if s := c.otherWithID(norad); s != nil && c.Discover {
			satellites = append(satellites, s)
		}
	}
	return satellites
}
