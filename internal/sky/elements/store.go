// Package elements keeps the orbital elements of the configured satellites: it
// reads files, downloads URLs, and remembers past sets for replays. The
// directory's satellites, which are hundreds, get only the sets that the files and
// downloads have now.
//
// A file says which of its sets are right: one that is taken out is not used any
// more, except as history once a later one has replaced it. A file or download
// that cannot be read takes nothing away. The folder "elements" in the state
// folder holds:
//
//	satellite-ID.json  a satellite's past sets
//	url-HASH.*         what package download keeps of each URL
package elements

import (
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/download"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/track/sgp4"
)

// A Store is safe for concurrent use.
type Store struct {
	dir     string
	urls    *download.Group
	listed  map[int]bool // the ids of the directory's satellites
	sets    atomic.Pointer[Sets]
	changed chan struct{}

	mu    sync.Mutex // Never held during a request.
	files []*file
	past  map[int]*past // by elements id
}

// Load reads the past sets, the cached downloads and the config's element files, for
// the ids of the configured satellites and of the directory's. It contacts nobody and
// writes nothing. Its problems are only warnings, since frames go without a prediction too.
func Load(cfg *config.Config, configured, listed []int) (*Store, []error) {
	s := &Store{
		dir: cfg.State().Elements(), past: map[int]*past{}, listed: map[int]bool{}, changed: make(chan struct{}, 1),
	}
	for _, id := range configured {
		s.past[id] = &past{}
	}
	for _, id := range listed {
		s.listed[id] = true
	}
	ids := slices.Sorted(maps.Keys(s.past))
	s.addURLs(cfg, ids)
	for _, path := range cfg.Elements.Files {
		s.files = append(s.files, &file{path: path})
	}
	_, warnings := s.scan()
	var problems []error
	for _, id := range ids {
		if err := s.readPast(id); errors.Is(err, statefile.ErrNewerFormat) || errors.Is(err, statefile.ErrDamaged) {
			problems = append(problems, err)
		}
	}
	s.publish()
	return s, append(problems, warnings...)
}

// inFiles returns the sets that the user's files have for an id, and whether all
// those files could be read. The caller holds s.mu.
func (s *Store) inFiles(id int) (orbits []*Orbit, allRead bool) {
	allRead = true
	for _, f := range s.files {
		if !f.cached {
			orbits, allRead = merge(orbits, f.orbits[id]), allRead && f.good
		}
	}
	return orbits, allRead
}

// publish works out which sets are in use. The caller holds s.mu.
func (s *Store) publish() {
	orbits := map[int]inUse{}
	for id, past := range s.past {
		inFiles, allRead := s.inFiles(id)
		past.learn(inFiles)
		use := inUse{current: merge(past.downloaded, inFiles)}
		// With no set in files that were all read, its sets were taken out, not replaced.
		if len(inFiles) > 0 || !allRead {
			use.former = past.fromFiles
		}
		orbits[id] = use
	}
	for _, f := range s.files {
		for id, sets := range f.orbits {
			if s.past[id] == nil {
				orbits[id] = inUse{current: merge(orbits[id].current, sets)}
			}
		}
	}
	gaveNothing := func(f *file) bool { return f.orbits == nil && !f.single }
	sets := &Sets{byID: orbits, Incomplete: slices.ContainsFunc(s.files, gaveNothing)}
	if !sets.equal(s.sets.Load()) {
		s.sets.Store(sets)
		select {
		case s.changed <- struct{}{}:
		default:
		}
	}
}

// Sets returns those that are in use now.
func (s *Store) Sets() *Sets { return s.sets.Load() }

// Changed receives when Sets may return others.
func (s *Store) Changed() <-chan struct{} { return s.changed }

// newOrbits leaves out the sets that cannot be propagated.
func newOrbits(sets []sgp4.Elements) []*Orbit {
	var orbits []*Orbit
	for _, set := range sets {
		if orbit, err := NewOrbit(set); err == nil {
			orbits = append(orbits, orbit)
		}
	}
	return merge(nil, orbits)
}

// merge returns the orbits of both, oldest first. Of two sets with one epoch the
// later given wins, so that a mistake can be corrected.
func merge(old, added []*Orbit) []*Orbit {
	all := slices.Concat(old, added)
	slices.SortStableFunc(all, func(a, b *Orbit) int { return a.Elements.Epoch.Compare(b.Elements.Epoch) })
	merged := all[:0]
	for _, o := range all {
		switch last := len(merged) - 1; {
		case last < 0 || !merged[last].Elements.Epoch.Equal(o.Elements.Epoch):
			merged = append(merged, o)
		case merged[last].Elements != o.Elements:
			merged[last] = o
		}
	}
	return merged
}
