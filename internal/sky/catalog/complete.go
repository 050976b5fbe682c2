package catalog

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/directory"
)

// A builder makes a catalog's satellites from its config and its directory.
type builder struct {
	*Catalog
	entries map[*directory.Satellite]*Satellite // what the config has of the directory
	doubts  map[*directory.Satellite]string
	// doubt is for all the others, if part of the config holds back a satellite that cannot be found.
	doubt string
}

func (c *Catalog) complete() {
	b := builder{
		Catalog: c, entries: map[*directory.Satellite]*Satellite{}, doubts: map[*directory.Satellite]string{},
	}
	c.byID, c.owners = map[int]*Satellite{}, map[string][]owner{}
	b.addEntries()
	b.addOthers()
	b.addOtherIDs()
}

func (b *builder) addEntries() {
	taken := map[int]bool{}
	for _, entry := range b.Config.Satellites {
		taken[entry.NORAD] = true
	}
	for i := range b.Config.Satellites {
		entry := &b.Config.Satellites[i]
		name := cmp.Or(entry.Name, strconv.Itoa(entry.NORAD))
		listed, err := listingFor(b.Directory, entry)
		switch {
		case err != nil:
			b.leaveOut(entry, name, err)
			continue
		case entry.NORAD == 0 && taken[listed.NORAD]:
			b.addFinding(Mistake, name, fmt.Sprintf("it is left out, because another entry is satellite %d too",
				listed.NORAD), "list each satellite once")
			continue
		}
		b.advise(entry, name, listed)
		s := newSatellite(entry, listed)
		if listed != nil && b.entries[listed] == nil {
			b.entries[listed] = s
		}
		taken[s.NORAD], b.byID[s.NORAD], b.Configured = true, s, append(b.Configured, s)
	}
}

// leaveOut notes an entry that the lists cannot complete. Its satellite may still be
// among the others, where nothing that the entry says would hold for it.
func (b *builder) leaveOut(entry *config.Satellite, name string, err error) {
	b.LeftOut, b.leftOut = append(b.LeftOut, name), append(b.leftOut, entry)
	if len(b.Directory.Satellites) == 0 {
		b.addFinding(Mistake, name, "it is left out until a list has been read",
			`see "sidsd check", or write its name, norad and match`)
		return
	}
	cause, fix, _ := strings.Cut(err.Error(), "; ")
	detail, doubt := "it is left out, because "+cause, "the config's entry "+name+" no longer fits the lists"
	candidates := b.Directory.Named(name)
	for _, listed := range candidates {
		b.doubts[listed] = doubt
	}
	holdsBack := len(entry.ForwardTo) < len(b.Config.Destinations) || !entry.Match.Empty()
	if len(candidates) == 0 && holdsBack && b.Config.Discover {
		b.doubt, detail = doubt, detail+allHeld
	}
	b.addFinding(Mistake, name, detail, fix)
}

const allHeld = ", so the frames of every discovered satellite are held"

// listingFor returns what the directory knows of a config's entry. It fails only
// if the entry cannot do without that.
func listingFor(d *directory.Directory, entry *config.Satellite) (*directory.Satellite, error) {
	switch {
	case entry.NORAD == 0:
		return d.Find(entry.Name)
	case entry.Name == "":
		return d.Find(strconv.Itoa(entry.NORAD))
	}
	temporary := directory.IsTemporary(entry.NORAD)
	byID := d.WithID(entry.NORAD)
	if byID != nil && (!temporary || byID.Called(directory.Fold(entry.Name))) {
		return byID, nil
	}
	// The temporary id has been replaced, and perhaps lent to another satellite.
	if byName, err := d.Find(entry.Name); err == nil && (temporary || byName.HadID(entry.NORAD)) {
		return byName, nil
	}
	if found := d.Named(strconv.Itoa(entry.NORAD)); len(found) == 1 {
		return found[0], nil
	}
	return nil, nil
}

func (b *builder) addOthers() {
	excluded := b.excluded()
	var none config.Satellite
	for _, destination := range b.Config.Destinations {
		none.ForwardTo = append(none.ForwardTo, destination.Name)
	}
	for i := range b.Directory.Satellites {
		listed := &b.Directory.Satellites[i]
		s := b.entries[listed]
		if s == nil {
			s = newSatellite(&none, listed)
			// If the config sends something else under this id, the id cannot stand for both.
			s.Discovered, s.Excluded = true, excluded[listed] || b.byID[s.NORAD] != nil
			s.Doubt = cmp.Or(b.doubts[listed], b.doubt)
			b.byID[s.NORAD], b.Others = cmp.Or(b.byID[s.NORAD], s), append(b.Others, s)
		}
		for _, pattern := range listed.Patterns() {
			callsign, _, _ := strings.Cut(pattern.String(), "-")
			b.owners[callsign] = append(b.owners[callsign], owner{s, pattern})
		}
	}
}

// addOtherIDs lets a satellite be found by the id that the lists have in place of the
// config's, and by a temporary id that it had, unless another has or had that too.
func (b *builder) addOtherIDs() {
	had := map[int][]*Satellite{}
	for s := range b.All() {
		if s.listed == nil {
			continue
		}
		had[s.listed.NORAD] = append(had[s.listed.NORAD], s)
		for _, id := range s.listed.OtherIDs {
			if directory.IsTemporary(id) {
				had[id] = append(had[id], s)
			}
		}
	}
	for id, satellites := range had {
		if b.byID[id] == nil && len(satellites) == 1 {
			b.byID[id] = satellites[0]
		}
	}
}

func (b *builder) excluded() map[*directory.Satellite]bool {
	excluded := map[*directory.Satellite]bool{}
	for _, name := range b.Config.Directory.Exclude {
		found := b.Directory.Named(name)
		if len(found) == 0 && len(b.Directory.Satellites) > 0 {
			detail := "directory.exclude names it, but the directory has no such satellite"
			if b.Config.Discover { // It may be there under a new name.
				b.doubt, detail = "directory.exclude names "+name+", which no longer fits the lists", detail+allHeld
			}
			b.addFinding(Mistake, name, detail, `"sidsd satellites WORD" finds its name`)
		}
		for _, s := range found {
			excluded[s] = true
		}
	}
	return excluded
}
