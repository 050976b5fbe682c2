// Package elements keeps the orbital elements of the configured satellites: it
// reads files, downloads URLs, and remembers past sets for replays.
//
// Sets are only ever added, so no bad file or download can take one away. The
// folder "elements" in the state folder holds:
//
//	satellite-ID.json  a satellite's past sets
//	url-HASH.json      when a URL was last asked, and what came of it
//	url-HASH.txt       its last good download, as it came
package elements

import (
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/track"
	formats "github.com/sidsd/sidsd/track/elements"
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

// A snapshot has the orbits of every configured elements id, oldest first. It
// never changes once published.
type snapshot map[int][]orbit

// A Catalog is safe for concurrent use.
type Catalog struct {
	dir     string
	refresh time.Duration
	remotes []*remote
	orbits  atomic.Pointer[snapshot]

	mu      sync.Mutex // Never held during a request.
	files   []*file
	unsaved map[int]bool // ids with sets that their file of past sets may lack
}

// Load reads the past sets, the cached downloads and the config's element
// files. It contacts nobody and writes nothing. Its problems are only warnings,
// since frames go without a prediction too.
func Load(cfg *config.Config) (*Catalog, []error) {
	c := &Catalog{dir: filepath.Join(cfg.StateDir, "elements"), refresh: max(cfg.Elements.Refresh, config.MinRefresh), unsaved: map[int]bool{}}
	orbits := snapshot{}
	for _, satellite := range cfg.Satellites {
		orbits[satellite.ElementsID] = nil
	}
	ids := slices.Sorted(maps.Keys(orbits))
	var problems []error
	for _, id := range ids {
		past, err := c.readPast(id)
		if errors.Is(err, errNewerFormat) || errors.Is(err, errDamaged) {
			problems = append(problems, err)
		}
		orbits[id], _ = merge(nil, past)
	}
	c.orbits.Store(&orbits)
	c.remotes = newRemotes(c.dir, cfg.Elements.URLs, ids)
	for _, r := range c.remotes {
		c.files = append(c.files, r.cache)
	}
	c.showRecords()
	for _, path := range cfg.Elements.Files {
		c.files = append(c.files, &file{path: path})
	}
	_, warnings := c.scan()
	return c, append(problems, warnings...)
}

// add takes in the sets of configured satellites. The caller holds c.mu.
func (c *Catalog) add(sets []formats.Set) {
	orbits := maps.Clone(*c.orbits.Load())
	found := map[int][]sgp4.Elements{}
	for _, set := range sets {
		for _, id := range [...]int{set.NORAD, set.Alias} {
			if _, wanted := orbits[id]; wanted && id != 0 {
				found[id] = append(found[id], set.Elements)
			}
		}
	}
	for id, sets := range found {
		if merged, changed := merge(orbits[id], sets); changed {
			orbits[id], c.unsaved[id] = merged, true
		}
	}
	c.orbits.Store(&orbits)
}

// merge returns a copy of old with sets added. Of two sets with one epoch the
// later given wins, so that a mistake in a file can be corrected.
func merge(old []orbit, sets []sgp4.Elements) (orbits []orbit, changed bool) {
	orbits = slices.Clone(old)
	for _, set := range sets {
		set.Epoch = set.Epoch.UTC() // for ==
		i, found := slices.BinarySearchFunc(orbits, set.Epoch, func(o orbit, t time.Time) int { return o.Epoch.Compare(t) })
		if found && orbits[i].Elements == set {
			continue
		}
		propagator, err := sgp4.New(set)
		if err != nil {
			continue
		}
		changed = true
		if found {
			orbits[i] = orbit{set, propagator}
		} else {
			orbits = slices.Insert(orbits, i, orbit{set, propagator})
		}
	}
	return orbits, changed
}

func (c *Catalog) nearest(satellite *config.Satellite, t time.Time) *orbit {
	orbits := (*c.orbits.Load())[satellite.ElementsID]
	if len(orbits) == 0 {
		return nil
	}
	i := sort.Search(len(orbits)-1, func(i int) bool { return !orbits[i].Epoch.Before(t) })
	if i > 0 && t.Sub(orbits[i-1].Epoch) < orbits[i].Epoch.Sub(t) {
		i--
	}
	return &orbits[i]
}

// Orbit returns a satellite's orbit from the set whose epoch is nearest to t.
// It neither waits nor allocates, and the same set gives the same pointer.
func (c *Catalog) Orbit(satellite *config.Satellite, t time.Time) (track.Orbit, error) {
	nearest := c.nearest(satellite, t)
	switch {
	case nearest == nil:
		return nil, ErrMissing
	case t.Sub(nearest.Epoch).Abs() > MaxAge:
		return nil, ErrStale
	}
	return nearest.propagator, nil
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
	nearest := c.nearest(satellite, t)
	if nearest == nil {
		return Condition{State: "missing"}
	}
	state, age := "fresh", t.Sub(nearest.Epoch).Abs()
	switch _, err := nearest.propagator.At(t); {
	case age > MaxAge: // Too old to say that the satellite is down, too.
		state = "expired"
	case err != nil:
		state = "decayed"
	case age > freshAge:
		state = "stale"
	}
	return Condition{State: state, Epoch: nearest.Epoch}
}
