package elements

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/track/sgp4"
)

// A satellite's file has its newest sets, and before them one in every three
// days: nearly three years in under 100 kB.
const (
	recentSets  = 60
	maxPastSets = 400
	thinSeconds = 3 * 24 * 60 * 60
)

type pastFile struct {
	Format int
	Sets   []sgp4.Elements
}

func (c *Catalog) pastPath(id int) string {
	return filepath.Join(c.dir, fmt.Sprintf("satellite-%d.json", id))
}

func (c *Catalog) readPast(id int) ([]sgp4.Elements, error) {
	var past pastFile
	if err := readJSON(c.pastPath(id), &past); err != nil {
		return nil, err
	}
	return past.Sets, nil
}

// savePast writes the sets that are new. What fails is tried by the next call.
func (c *Catalog) savePast() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.unsaved) == 0 {
		return nil
	}
	unlock, err := c.lock("satellite.lock")
	if errors.Is(err, statefile.ErrLocked) {
		return nil
	}
	if err == nil {
		defer unlock()
		for _, id := range slices.Sorted(maps.Keys(c.unsaved)) {
			failure := c.saveSatellite(id)
			if failure == nil || errors.Is(failure, errNewerFormat) {
				delete(c.unsaved, id)
			}
			if err == nil {
				err = failure
			}
		}
	}
	if err != nil {
		return fmt.Errorf("cannot keep past elements for replays: %w", err)
	}
	return nil
}

// saveSatellite reads the file again, since another process may have added to it.
func (c *Catalog) saveSatellite(id int) error {
	saved, err := c.readPast(id)
	if err != nil && !errors.Is(err, errDamaged) {
		return err
	}
	var sets []sgp4.Elements
	for _, o := range (*c.orbits.Load())[id] {
		sets = append(sets, o.Elements)
	}
	all, _ := merge(nil, slices.Concat(saved, sets))
	if sets = thin(all); slices.Equal(sets, saved) {
		return nil
	}
	return writeJSON(c.pastPath(id), pastFile{Format: format, Sets: sets})
}

func thin(orbits []orbit) (sets []sgp4.Elements) {
	for i, o := range orbits {
		if i == 0 || i >= len(orbits)-recentSets || o.Epoch.Unix()/thinSeconds != orbits[i-1].Epoch.Unix()/thinSeconds {
			sets = append(sets, o.Elements)
		}
	}
	return sets[max(0, len(sets)-maxPastSets):]
}
