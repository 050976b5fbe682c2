package catalog

import (
	"context"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/sky/download"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/track"
)

// Load makes a config's catalog from what is on the disk. It contacts nobody and writes nothing.
func Load(cfg *config.Config) *Catalog {
	return load(cfg, directory.Load(cfg.StateDir, cfg.Directory, cfg.SatNOGSKey()))
}

func load(cfg *config.Config, lists *directory.Store) *Catalog {
	c := &Catalog{Config: cfg, lists: lists}
	c.Directory, c.MissingLists = lists.Directory()
	c.complete()
	return c.loadElements(nil)
}

// loadElements reads those of the catalog's satellites, and of some other ids.
func (c *Catalog) loadElements(others []int) *Catalog {
	configured, listed := slices.Clone(others), []int(nil)
	for s := range c.All() {
		if !s.Discovered {
			configured = append(configured, s.ElementIDs.First)
		}
		listed = append(listed, s.ElementIDs.First, s.ElementIDs.Other)
	}
	c.elements, c.ElementProblems = elements.Load(c.Config, configured, listed)
	return c.withNewElements()
}

// withNewElements returns the catalog with the element sets that are in use now.
func (c *Catalog) withNewElements() *Catalog {
	sets := c.elements.Sets()
	if sets == c.sets {
		return c
	}
	next := *c
	next.sets, next.Orbits = sets, setsAsOrbits{sets}
	return &next
}

// listsChanged reports whether the catalog was made from other lists than are in use now.
func (c *Catalog) listsChanged() bool {
	now, _ := c.lists.Directory()
	return now != c.Directory
}

type setsAsOrbits struct{ sets *elements.Sets }

func (o setsAsOrbits) Orbit(s *Satellite, t time.Time) (track.Orbit, error) {
	orbit, err := o.sets.Orbit(s.ElementIDs, t)
	if err != nil {
		return nil, err
	}
	return orbit, nil
}

// UpdateLists downloads the lists that are due, and returns the catalog that follows.
// After a failure, any earlier download stays in use.
func (c *Catalog) UpdateLists(ctx context.Context, now func() clock.Stamp) (_ *Catalog, failures []error) {
	if failures = c.lists.Update(ctx, now); c.listsChanged() {
		return load(c.Config, c.lists), failures
	}
	return c, failures
}

// UpdateElements is the same for the elements. Its problems include those of reading them.
func (c *Catalog) UpdateElements(ctx context.Context, now func() clock.Stamp) (_ *Catalog, problems []error) {
	problems = slices.Concat(c.ElementProblems, c.elements.Fetch(ctx, now))
	return c.withNewElements(), problems
}

// SaveLists stores the merged lists, which only saves time at the next start.
func (c *Catalog) SaveLists() error { return c.lists.Save() }

// ListProblems says which lists cannot be read now.
func (c *Catalog) ListProblems() []error { return c.lists.Problems() }

// SkippedRecords says, for each list in use, what was left out of it.
func (c *Catalog) SkippedRecords() []string { return c.lists.Skipped() }

// ListDownloads says how each URL of a list has fared.
func (c *Catalog) ListDownloads() []download.Status { return c.lists.Downloads() }

// ElementDownloads says how each URL of elements has fared.
func (c *Catalog) ElementDownloads() []download.Status { return c.elements.Downloads() }
