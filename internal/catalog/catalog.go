// Package catalog keeps the orbital elements of the configured satellites.
package catalog

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

// MaxAge is how far from their epoch elements are used.
const MaxAge = 30 * 24 * time.Hour

// Why a satellite has no orbit.
var (
	ErrMissing = errors.New("no elements")
	ErrStale   = errors.New("no elements within 30 days of that time")
)

type orbit struct {
	epoch      time.Time
	propagator *sgp4.Propagator
}

// A Catalog is immutable.
type Catalog struct {
	orbits map[int][]orbit // by the id in the elements
}

// Load reads the config's element files. Its problems are only warnings, since
// frames go without a prediction too.
func Load(cfg *config.Config) (*Catalog, []error) {
	wanted := map[int]bool{}
	for _, satellite := range cfg.Satellites {
		wanted[satellite.ElementsID] = true
	}
	c := &Catalog{orbits: map[int][]orbit{}}
	var problems []error
	for _, path := range cfg.Elements.Files {
		data, err := os.ReadFile(path)
		if err != nil {
			problems = append(problems, fmt.Errorf("%w; download the file, or take it out of elements.files", err))
			continue
		}
		sets, skipped := elements.Parse(data)
		for _, err := range skipped {
			problems = append(problems, fmt.Errorf("%s: %w", path, err))
		}
		for _, set := range sets {
			if propagator, err := sgp4.New(set.Elements); err == nil && wanted[set.NORAD] {
				c.orbits[set.NORAD] = append(c.orbits[set.NORAD], orbit{set.Epoch, propagator})
			}
		}
	}
	return c, problems
}

// Orbit returns a satellite's orbit from the set whose epoch is nearest to t.
func (c *Catalog) Orbit(satellite *config.Satellite, t time.Time) (track.Orbit, error) {
	var nearest *orbit
	orbits := c.orbits[satellite.ElementsID]
	for i := range orbits {
		if nearest == nil || t.Sub(orbits[i].epoch).Abs() < t.Sub(nearest.epoch).Abs() {
			nearest = &orbits[i]
		}
	}
	switch {
	case nearest == nil:
		return nil, ErrMissing
	case t.Sub(nearest.epoch).Abs() > MaxAge:
		return nil, ErrStale
	}
	return nearest.propagator, nil
}
