package directory

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/track"
)

const (
	// sameLaunch is how far apart two ids can be that were mixed up after one
	// launch, or mistyped. Namesakes of different years are further apart.
	sameLaunch = 1000
)

// An entry is a satellite while the lists are merged.
type entry struct {
	Satellite
	origin origin        // of the record that made it
	usual  []track.Hertz // the first of each row that has a callsign

	// Downlinks are kept apart by how far they can be trusted. Those of active rows are in Satellite.
	transmitters []Downlink // SatNOGS's, which has a mode for each frequency, and not only for each row
	inactive     []Downlink // from rows that are not active
	satYAML      []Downlink // which is seldom revised
}

type merger struct {
	byID     map[int]*entry
	byKey    map[string]*entry
	byName   map[string][]*entry // folded, with aliases and callsigns
	byFollow map[int][]*entry
}

// Merge joins lists, whatever their order. Where they disagree on an id,
// SatNOGS DB's stands, since it creates a satellite for any id that it lacks.
func Merge(lists []*List) *Directory {
	var records [satYAMLFile + 1][]*record
	for _, list := range lists {
		for _, r := range list.records {
			records[r.origin] = append(records[r.origin], r)
		}
	}
	m := merger{map[int]*entry{}, map[string]*entry{}, map[string][]*entry{}, map[int][]*entry{}}
	for _, r := range records[satnogsSatellite] {
		m.join(m.entry(r), r)
	}
	m.joinRows(records[je9pelRow])
	m.joinRows(records[satYAMLFile])
	for _, r := range records[satnogsTransmitter] {
		if e := cmp.Or(m.byKey[r.keys[0]], m.byID[r.NORAD]); e != nil && len(e.transmitters) < 10*maxPerRecord {
			e.transmitters = append(e.transmitters, r.Downlinks...)
		}
	}
	d := &Directory{Satellites: make([]Satellite, 0, len(m.byID))}
	for _, id := range slices.Sorted(maps.Keys(m.byID)) {
		d.Satellites = append(d.Satellites, m.byID[id].finish())
	}
	return d
}

// entry returns the entry with a record's id, and makes it if there is none.
func (m *merger) entry(r *record) *entry {
	if m.byID[r.NORAD] == nil {
		e := &entry{Satellite: Satellite{NORAD: r.NORAD, ElementsID: r.ElementsID, Name: r.Name}, origin: r.origin}
		m.byID[r.NORAD] = e
		if e.ElementsID != 0 {
			m.byFollow[e.ElementsID] = append(m.byFollow[e.ElementsID], e)
		}
	}
	return m.byID[r.NORAD]
}

// joinRows goes by names first, since ids get swapped after a launch. A row under
// another name then follows its sibling, and rows with no id come last.
func (m *merger) joinRows(rows []*record) {
	sibling := func(r *record) string { return fmt.Sprint(r.NORAD, r.Callsigns, r.Downlinks) }
	named, siblings := map[*record]*entry{}, map[string]*entry{}
	for _, r := range rows {
		if e := m.namesake(r); e != nil && r.NORAD != 0 {
			named[r], siblings[sibling(r)] = e, e
		}
	}
	for _, r := range rows {
		if r.NORAD == 0 {
			continue
		}
		if e := cmp.Or(named[r], siblings[sibling(r)], m.holder(r)); e != nil {
			m.join(e, r)
		} else if !IsTemporary(r.NORAD) || r.origin != satYAMLFile && m.byID[r.NORAD] == nil {
			m.join(m.entry(r), r)
		}
	}
	for _, r := range rows {
		if r.NORAD != 0 {
			continue
		}
		if e := cmp.Or(m.namesake(r), m.flyingWithCallsign(r)); e != nil {
			m.join(e, r)
		}
	}
}

// namesake returns the entry that a record's name points to, if that is good evidence.
func (m *merger) namesake(r *record) *entry {
	name := Fold(r.Name)
	found := m.byName[name]
	hasID := func(e *entry) bool { return r.NORAD != 0 && (e.NORAD == r.NORAD || e.ElementsID == r.NORAD) }
	if i := slices.IndexFunc(found, hasID); i >= 0 {
		return found[i]
	}
	if holder := m.byID[r.NORAD]; holder != nil && strings.HasPrefix(Fold(holder.Name), name) { // as "Phoenix (ASU)"
		return holder
	}
	if len(found) != 1 {
		return nil
	}
	e := found[0]
	id := cmp.Or(e.ElementsID, e.NORAD)
	if r.NORAD == 0 || r.origin == satYAMLFile || IsTemporary(r.NORAD) ||
		IsTemporary(id) || max(id-r.NORAD, r.NORAD-id) < sameLaunch {
		return e
	}
	return nil
}

// holder returns the entry that has a record's id. A temporary id is lent again
// and again, so it joins only the rows of one list.
func (m *merger) holder(r *record) *entry {
	if e := m.byID[r.NORAD]; e != nil && (!IsTemporary(r.NORAD) || e.origin == r.origin) {
		return e
	}
	if followers := m.byFollow[r.NORAD]; len(followers) == 1 {
		return followers[0]
	}
	return nil
}

func (m *merger) flyingWithCallsign(r *record) *entry {
	for _, callsign := range callsignsAmong(r.Callsigns) {
		if found := m.byName[Fold(callsign)]; len(found) == 1 && found[0].Status == Alive && r.Status != Future {
			return found[0]
		}
	}
	return nil
}

func (m *merger) join(e *entry, r *record) {
	for _, key := range r.keys {
		if key != "" {
			m.byKey[key] = e
		}
	}
	if r.origin == satYAMLFile && e.origin != satYAMLFile && e.NORAD != r.NORAD &&
		e.ElementsID != r.NORAD && !IsTemporary(r.NORAD) {
		r = &record{origin: r.origin, Satellite: Satellite{Downlinks: r.Downlinks}} // It may be a namesake's.
	}
	for _, name := range append([]string{r.Name}, r.Aliases...) {
		folded := Fold(name)
		if folded == "" || len(e.Aliases) >= maxPerRecord {
			continue
		}
		if !e.Called(folded) {
			e.Aliases = append(e.Aliases, name)
		}
		if found := m.byName[folded]; len(found) < maxPerRecord && !slices.Contains(found, e) {
			m.byName[folded] = append(found, e)
		}
	}
	e.Callsigns = addNew(e.Callsigns, r.Callsigns...)
	switch {
	case r.NORAD == 0 || r.NORAD == e.NORAD || r.NORAD == e.ElementsID:
	case e.ElementsID == 0 && IsTemporary(e.NORAD) && !IsTemporary(r.NORAD) && m.byID[r.NORAD] == nil:
		e.ElementsID = r.NORAD
	default:
		e.OtherIDs = addNew(e.OtherIDs, r.NORAD)
	}
	e.Decoder = cmp.Or(e.Decoder, r.Decoder)
	e.Launched, e.Decayed = cmp.Or(e.Launched, r.Launched), cmp.Or(e.Decayed, r.Decayed)
	if e.Status == "" || e.origin == r.origin && r.Status == Alive {
		e.Status = r.Status
	}
	if len(r.Callsigns) > 0 && len(r.Downlinks) > 0 {
		e.usual = addNew(e.usual, r.Downlinks[0].Frequency)
	}
	switch {
	case r.origin == satYAMLFile:
		e.satYAML = addNew(e.satYAML, r.Downlinks...)
	case r.Status == Alive:
		e.Downlinks = addNew(e.Downlinks, r.Downlinks...)
	default:
		e.inactive = addNew(e.inactive, r.Downlinks...)
	}
}

func addNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if len(list) < maxPerRecord && !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

func (e *entry) finish() Satellite {
	s := e.Satellite
	s.Downlinks, s.Status = e.downlinks(), cmp.Or(s.Status, Unknown)
	if s.ElementsID == s.NORAD {
		s.ElementsID = 0
	}
	return s
}
