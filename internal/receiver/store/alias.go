package store

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// maxIDs is the most that one satellite may have, its final id included.
// Each costs a listing one more look at an index.
const maxIDs = 16

// Aliases map a temporary id to the id that replaced it, which may have been
// replaced in turn. They change what is read, and nothing that is stored.
type Aliases map[int]int

// Add notes that an id was replaced. It refuses what would leave an id without one final id.
func (a Aliases) Add(temporary, final int) error {
	earlier, known := a[temporary]
	switch {
	case known && earlier == final:
		return nil
	case known:
		return fmt.Errorf("%d already stands for %d; give each temporary id once", temporary, earlier)
	case temporary == final:
		return errors.New("the two ids are the same; give the temporary one, and then the final one")
	case a.Final(final) == temporary:
		return fmt.Errorf("%d already stands for %d; give the temporary id first, every time", final, temporary)
	case len(a.IDs(temporary))+len(a.IDs(final)) > maxIDs:
		return fmt.Errorf("%d would have over %d ids; leave out those that no station used", a.Final(final), maxIDs)
	}
	a[temporary] = final
	return nil
}

// Final returns the id under which a satellite is shown.
func (a Aliases) Final(norad int) int {
	for a[norad] != 0 {
		norad = a[norad]
	}
	return norad
}

// IDs returns all that a satellite's frames may be stored under, the final one first.
func (a Aliases) IDs(norad int) []int {
	ids := []int{a.Final(norad)}
	for temporary := range a {
		if a.Final(temporary) == ids[0] {
			ids = append(ids, temporary)
		}
	}
	slices.Sort(ids[1:])
	return ids
}

// finalSQL is Final, as an expression on the column norad.
func (a Aliases) finalSQL() string {
	if len(a) == 0 {
		return "norad"
	}
	var cases strings.Builder
	for _, temporary := range slices.Sorted(maps.Keys(a)) {
		fmt.Fprintf(&cases, " WHEN %d THEN %d", temporary, a.Final(temporary))
	}
	return "CASE norad" + cases.String() + " ELSE norad END"
}

// among is the condition that a row belongs to one of some satellites, under any of their ids.
func (a Aliases) among(satellites ...int) string {
	var ids []string
	for _, norad := range satellites {
		for _, id := range a.IDs(norad) {
			ids = append(ids, strconv.Itoa(id))
		}
	}
	return "norad IN (" + strings.Join(ids, ", ") + ")"
}

// mostAliases is how many temporary ids the satellite with the most has.
func (a Aliases) mostAliases() (most int) {
	for temporary := range a {
		most = max(most, len(a.IDs(temporary))-1)
	}
	return most
}

// An Option changes how a store is opened.
type Option func(*Store)

// WithAliases makes every query show a temporary id's frames under the final id,
// and take either id for both. The aliases must come from Add, and not change afterwards.
func WithAliases(aliases Aliases) Option {
	return func(s *Store) { s.aliases, s.twins = aliases, aliases.mostAliases() }
}

// Aliases returns those that the store was opened with.
func (s *Store) Aliases() Aliases { return s.aliases }

// A station that has corrected its id may send its old frames again. Their digests
// differ by the id, so with aliases a frame is inserted only if it has no twin under another.
func (s *Store) insertStatement() string {
	values := "?" + strings.Repeat(", ?", strings.Count(insertColumns, ","))
	source := "VALUES (" + values + ")"
	if s.twins > 0 {
		source = "SELECT " + values + " WHERE NOT EXISTS (SELECT 1 FROM frames WHERE time = ? AND digest IN (?" +
			strings.Repeat(", ?", s.twins-1) + "))"
	}
	return "INSERT INTO frames (" + insertColumns + ") " + source + " ON CONFLICT (time, digest) DO NOTHING"
}

// twinArguments are those that insertStatement takes after the row's own.
func (s *Store) twinArguments(r row, data []byte) []any {
	if s.twins == 0 {
		return nil
	}
	args := []any{r.millis}
	for _, id := range s.aliases.IDs(int(r.norad)) {
		if int64(id) != r.norad {
			args = append(args, digest(id, r.station, data))
		}
	}
	for len(args) <= s.twins { // One statement serves all the rows of a commit.
		args = append(args, r.digest)
	}
	return args
}
