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
	"math"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/download"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/sgp4"
)

// MaxAge is how far from their epoch elements are used.
const MaxAge = 30 * 24 * time.Hour

const freshAge = 7 * 24 * time.Hour

// Why a satellite has no orbit.
var (
	ErrMissing = errors.New("no elements")
	ErrStale   = errors.New("no elements within 30 days of that time")
)

type orbit struct {
	sgp4.Elements
	propagator *sgp4.Propagator
}

// inUse has one satellite's orbits, oldest first.
type inUse struct {
	current []orbit // what files have now, and what URLs have given
	former  []orbit // what files had, for times that no current set is fresh for
}

// A snapshot has the sets by elements id. It never changes once published.
type snapshot map[int]inUse

// A Catalog is safe for concurrent use.
type Catalog struct {
	dir    string
	urls   *download.Group
	listed map[int]bool // the ids of the directory's satellites
	orbits atomic.Pointer[snapshot]

	mu    sync.Mutex // Never held during a request.
	files []*file
	past  map[int]*past // by elements id
}

// Load reads the past sets, the cached downloads and the config's element
// files. It contacts nobody and writes nothing. Its problems are only warnings,
// since frames go without a prediction too.
func Load(cfg *config.Config) (*Catalog, []error) {
	c := &Catalog{dir: cfg.State().Elements(), past: map[int]*past{}}
	for _, satellite := range cfg.Satellites {
		c.past[satellite.ElementsID] = &past{}
	}
	c.listed = map[int]bool{}
	for _, satellites := range [][]config.Satellite{cfg.Satellites, cfg.Others()} {
		for i := range satellites {
			if s := &satellites[i]; s.EitherID {
				c.listed[s.ElementsID], c.listed[s.NORAD] = true, true
			}
		}
	}
	ids := slices.Sorted(maps.Keys(c.past))
	c.addURLs(cfg, ids)
	for _, path := range cfg.Elements.Files {
		c.files = append(c.files, &file{path: path})
	}
	_, warnings := c.scan()
	var problems []error
	for _, id := range ids {
		if err := c.readPast(id); errors.Is(err, statefile.ErrNewerFormat) || errors.Is(err, statefile.ErrDamaged) {
			problems = append(problems, err)
		}
	}
	c.publish()
	return c, append(problems, warnings...)
}

// inFiles returns the sets that the user's files have for an id, and whether all
// those files could be read. The caller holds c.mu.
func (c *Catalog) inFiles(id int) (orbits []orbit, allRead bool) {
	allRead = true
	for _, f := range c.files {
		if !f.cached {
			orbits, allRead = merge(orbits, f.orbits[id]), allRead && f.good
		}
	}
	return orbits, allRead
}

// publish works out which sets are in use. The caller holds c.mu.
func (c *Catalog) publish() {
	orbits := snapshot{}
	for id, past := range c.past {
		inFiles, allRead := c.inFiles(id)
		past.learn(inFiles)
		use := inUse{current: merge(past.downloaded, inFiles)}
		// With no set in files that were all read, its sets were taken out, not replaced.
		if len(inFiles) > 0 || !allRead {
			use.former = past.fromFiles
		}
		orbits[id] = use
	}
	for _, f := range c.files {
		for id, sets := range f.orbits {
			if c.past[id] == nil {
				orbits[id] = inUse{current: merge(orbits[id].current, sets)}
			}
		}
	}
	c.orbits.Store(&orbits)
}

// newOrbits leaves out the sets that cannot be propagated.
func newOrbits(sets []sgp4.Elements) []orbit {
	var orbits []orbit
	for _, set := range sets {
		set.Epoch = set.Epoch.UTC() // for ==
		if propagator, err := sgp4.New(set); err == nil {
			orbits = append(orbits, orbit{set, propagator})
		}
	}
	return merge(nil, orbits)
}

// merge returns the orbits of both, oldest first. Of two sets with one epoch the
// later given wins, so that a mistake can be corrected.
func merge(old, added []orbit) []orbit {
	all := slices.Concat(old, added)
	slices.SortStableFunc(all, func(a, b orbit) int { return a.Epoch.Compare(b.Epoch) })
	merged := all[:0]
	for _, o := range all {
		switch last := len(merged) - 1; {
		case last < 0 || !merged[last].Epoch.Equal(o.Epoch):
			merged = append(merged, o)
		case merged[last].Elements != o.Elements:
			merged[last] = o
		}
	}
	return merged
}

func (c *Catalog) nearest(satellite *config.Satellite, t time.Time) *orbit {
	orbits := *c.orbits.Load()
	use := orbits[satellite.ElementsID]
	if satellite.EitherID && len(use.current) == 0 && len(orbits[satellite.NORAD].current) > 0 {
		use = orbits[satellite.NORAD]
	}
	best, distance := nearest(use.current, t)
	if distance > freshAge {
		if former, nearer := nearest(use.former, t); nearer < distance {
			return former
		}
	}
	return best
}

func nearest(orbits []orbit, t time.Time) (*orbit, time.Duration) {
	if len(orbits) == 0 {
		return nil, math.MaxInt64
	}
	i := sort.Search(len(orbits)-1, func(i int) bool { return !orbits[i].Epoch.Before(t) })
	if i > 0 && t.Sub(orbits[i-1].Epoch) < orbits[i].Epoch.Sub(t) {
		i--
	}
	return &orbits[i], t.Sub(orbits[i].Epoch).Abs()
}

// Orbit returns a satellite's orbit from the set whose epoch is nearest to t.
// It neither waits nor allocates, and the same set gives the same pointer.
func (c *Catalog) Orbit(satellite *config.Satellite, t time.Time) (track.Orbit, error) {
	set := c.nearest(satellite, t)
	switch {
	case set == nil:
		return nil, ErrMissing
	case t.Sub(set.Epoch).Abs() > MaxAge:
		return nil, ErrStale
	}
	return set.propagator, nil
}

// Condition says how good a satellite's elements are at some time.
type Condition struct {
	// State is "fresh", "stale" (over 7 days old, still used), "expired" (over
	// 30), "missing" or "decayed".
	State string
	Epoch time.Time // zero if missing
}

// Condition describes the set whose epoch is nearest to t.
func (c *Catalog) Condition(satellite *config.Satellite, t time.Time) Condition {
	set := c.nearest(satellite, t)
	if set == nil {
		return Condition{State: "missing"}
	}
	state, age := "fresh", t.Sub(set.Epoch).Abs()
	switch _, err := set.propagator.At(t); {
	case age > MaxAge: // Too old to say that the satellite is down, too.
		state = "expired"
	case err != nil:
		state = "decayed"
	case age > freshAge:
		state = "stale"
	}
	return Condition{State: state, Epoch: set.Epoch}
}
