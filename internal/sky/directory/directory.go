// Package directory merges the public lists of satellites: JE9PEL's, SatNOGS DB's
// satellites and transmitters, and gr-satellites' SatYAML files. None is bundled.
//
//	Read ─ Merge ─ Directory, from which package catalog completes the config
//	  └─ a Store does these for the config's files and URLs, and keeps the result
//
// The folder "directory" in the state folder holds merged.json, and what package
// download keeps of each URL.
package directory

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// A Satellite is what the lists say of one. Its JSON is the stored form.
type Satellite struct {
	NORAD      int        `json:"id"`                // SatNOGS DB's, if it has one
	ElementsID int        `json:"elements,omitzero"` // if its elements carry another id
	Name       string     `json:"name"`
	Aliases    []string   `json:"aka,omitempty"`
	OtherIDs   []int      `json:"ids,omitempty"`   // that other lists give it, or that it had
	Callsigns  []string   `json:"calls,omitempty"` // generic ones too
	Downlinks  []Downlink `json:"down,omitempty"`  // by channel, those with data first
	Status     string     `json:"status,omitzero"`
	Decoder    string     `json:"decoder,omitzero"`  // the meta.id of SatNOGS's Kaitai Struct file
	Launched   time.Time  `json:"launched,omitzero"` // by SatNOGS DB; zero if it does not say
	Decayed    time.Time  `json:"decayed,omitzero"`
}

// What the lists say of a satellite's life. It is never evidence about a frame.
const (
	Alive     = "alive"
	Inactive  = "inactive"
	Dead      = "dead"
	Future    = "future"
	Reentered = "re-entered"
	Unknown   = "unknown"
)

// IsTemporary reports whether an id is one that SatNOGS DB lends to a satellite
// until the catalogue has a number for it.
func IsTemporary(id int) bool { return id >= 90_000 && id <= 99_999 }

// A Directory never changes once made.
type Directory struct {
	Satellites []Satellite // in order of NORAD, which is unique
}

// WithID finds a satellite by the id that is sent. It returns nil if there is none.
func (d *Directory) WithID(norad int) *Satellite {
	byID := func(s Satellite, id int) int { return cmp.Compare(s.NORAD, id) }
	if i, found := slices.BinarySearchFunc(d.Satellites, norad, byID); found {
		return &d.Satellites[i]
	}
	return nil
}

// Names returns each satellite's name, by the id that is sent.
func (d *Directory) Names() map[int]string {
	names := map[int]string{}
	for _, s := range d.Satellites {
		names[s.NORAD] = s.Name
	}
	return names
}

// Fold makes "uwe 3" and "UWE-3" the same, and "07530" and "7530".
func Fold(name string) string {
	return strings.TrimLeft(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name), "0")
}

// Called reports whether a folded name is the satellite's, or an alias.
func (s *Satellite) Called(folded string) bool {
	same := func(name string) bool { return Fold(name) == folded }
	return folded != "" && (same(s.Name) || slices.ContainsFunc(s.Aliases, same))
}

// HadID reports whether its elements carry an id, or some list gives it that one too.
func (s *Satellite) HadID(id int) bool {
	return id > 0 && (s.ElementsID == id || slices.Contains(s.OtherIDs, id))
}

// Named returns the satellites that a name or an id fits best. An own name comes
// before an alias, and one in orbit before a namesake that has re-entered.
func (d *Directory) Named(nameOrID string) []*Satellite {
	id, _ := strconv.Atoi(strings.TrimSpace(nameOrID))
	folded := Fold(nameOrID)
	for _, fits := range []func(*Satellite) bool{
		func(s *Satellite) bool { return s.NORAD == id },
		func(s *Satellite) bool { return folded != "" && Fold(s.Name) == folded },
		func(s *Satellite) bool {
			return s.Called(folded) || s.HadID(id)
		},
	} {
		found := d.where(fits)
		gone := func(s *Satellite) bool { return s.Status == Reentered }
		if flying := slices.DeleteFunc(slices.Clone(found), gone); len(flying) > 0 {
			return flying
		}
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

// Find returns the one satellite that a name or an id stands for.
func (d *Directory) Find(nameOrID string) (*Satellite, error) {
	found := d.Named(nameOrID)
	switch len(found) {
	case 1:
		return found[0], nil
	case 0:
		return nil, fmt.Errorf(`the directory has no satellite %.64q; "sidsd satellites WORD" searches it`, nameOrID)
	}
	var choices []string
	for _, s := range found[:min(len(found), 6)] {
		choices = append(choices, fmt.Sprintf("%s (%d)", s.Name, s.NORAD))
	}
	return nil, fmt.Errorf("%.64q could be %s; give its NORAD id", nameOrID, strings.Join(choices, " or "))
}

// Search returns the satellites that have word as an id, or in a name or a callsign.
func (d *Directory) Search(word string) []*Satellite {
	id, _ := strconv.Atoi(strings.TrimSpace(word))
	folded := Fold(word)
	has := func(text string) bool { return folded != "" && strings.Contains(Fold(text), folded) }
	return d.where(func(s *Satellite) bool {
		return word == "" || has(s.Name) || slices.ContainsFunc(s.Aliases, has) ||
			slices.ContainsFunc(s.Callsigns, has) ||
			s.NORAD == id || s.HadID(id)
	})
}

func (d *Directory) where(fits func(*Satellite) bool) (found []*Satellite) {
	for i := range d.Satellites {
		if fits(&d.Satellites[i]) {
			found = append(found, &d.Satellites[i])
		}
	}
	return found
}
