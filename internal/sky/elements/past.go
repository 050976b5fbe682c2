package elements

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sort"
	"time"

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

// past is one satellite's history, oldest first.
type past struct {
	downloaded, fromFiles []orbit
	withdrawn             []orbit // downloads that their URL has taken back
	unsaved               bool
}

func sameSets(a, b []orbit) bool {
	return slices.EqualFunc(a, b, func(a, b orbit) bool { return a.Elements == b.Elements })
}

func hasSet(orbits []orbit, o orbit) bool {
	i, found := slices.BinarySearchFunc(orbits, o.Epoch, func(o orbit, t time.Time) int { return o.Epoch.Compare(t) })
	return found && orbits[i].Elements == o.Elements
}

// laterThan returns the sets that are later than all of current. Sets move on
// in time, so a source that goes back to an earlier one has corrected these.
func laterThan(current, orbits []orbit) []orbit {
	if len(current) == 0 {
		return nil
	}
	newest := current[len(current)-1].Epoch
	return orbits[sort.Search(len(orbits), func(i int) bool { return orbits[i].Epoch.After(newest) }):]
}

func (p *past) set(list *[]orbit, orbits []orbit) {
	if !sameSets(*list, orbits) {
		*list, p.unsaved = orbits, true
	}
}

// learn takes in the sets that the files have now.
func (p *past) learn(inFiles []orbit) {
	kept := len(p.fromFiles) - len(laterThan(inFiles, p.fromFiles))
	p.set(&p.fromFiles, merge(p.fromFiles[:kept], inFiles))
}

// download takes in a URL's new answer, given its last one.
func (p *past) download(last, answer []orbit) {
	p.withdrawn = slices.DeleteFunc(merge(p.withdrawn, laterThan(answer, last)),
		func(o orbit) bool { return hasSet(answer, o) })
	p.set(&p.downloaded, p.withoutWithdrawn(merge(p.downloaded, answer)))
}

func (p *past) withoutWithdrawn(orbits []orbit) []orbit {
	return slices.DeleteFunc(orbits, func(o orbit) bool { return hasSet(p.withdrawn, o) })
}

// pastFormat 1 has all sets under Sets, wherever they came from.
const pastFormat = 2

type pastFile struct {
	Format    int
	Sets      []sgp4.Elements // from downloads
	FromFiles []sgp4.Elements `json:",omitempty"`
}

func (c *Catalog) pastPath(id int) string {
	return filepath.Join(c.dir, fmt.Sprintf("satellite-%d.json", id))
}

// readPast adds a satellite's saved sets to those in memory, and notes whether
// the file lacks any. The caller holds c.mu.
func (c *Catalog) readPast(id int) error {
	var saved pastFile
	if err := statefile.ReadJSON(c.pastPath(id), pastFormat, &saved); err != nil {
		return err
	}
	p, downloaded, fromFiles := c.past[id], newOrbits(saved.Sets), newOrbits(saved.FromFiles)
	inFiles, _ := c.inFiles(id)
	if saved.Format == 1 { // A set counts as downloaded unless that cannot be so, or a file has it.
		all := downloaded
		downloaded = nil
		for _, o := range all {
			if len(c.urls.Statuses()) == 0 || hasSet(inFiles, o) {
				fromFiles = append(fromFiles, o)
			} else {
				downloaded = append(downloaded, o)
			}
		}
	}
	p.downloaded, p.fromFiles = p.withoutWithdrawn(merge(downloaded, p.downloaded)), merge(fromFiles, p.fromFiles)
	p.learn(inFiles)
	p.unsaved = !slices.Equal(thin(p.downloaded), saved.Sets) || !slices.Equal(thin(p.fromFiles), saved.FromFiles)
	return nil
}

// savePast writes the sets that are new. What fails is tried by the next call.
func (c *Catalog) savePast() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	var ids []int
	for _, id := range slices.Sorted(maps.Keys(c.past)) {
		if c.past[id].unsaved {
			ids = append(ids, id)
		}
	}
	if len(ids) == 0 {
		return nil
	}
	unlock, err := statefile.LockIn(c.dir, "satellite.lock")
	if errors.Is(err, statefile.ErrLocked) {
		return nil
	}
	if err == nil {
		defer unlock()
		defer c.publish()
		for _, id := range ids {
			failure := c.saveSatellite(id)
			c.past[id].unsaved = failure != nil && !errors.Is(failure, statefile.ErrNewerFormat)
			err = cmp.Or(err, failure)
		}
	}
	if err != nil {
		return fmt.Errorf("cannot keep past elements for replays: %w", err)
	}
	return nil
}

// saveSatellite reads the file again, since another process may have added to it.
func (c *Catalog) saveSatellite(id int) error {
	p := c.past[id]
	if err := c.readPast(id); err != nil && !errors.Is(err, statefile.ErrDamaged) || !p.unsaved {
		return err
	}
	return statefile.WriteJSON(c.pastPath(id),
		pastFile{Format: pastFormat, Sets: thin(p.downloaded), FromFiles: thin(p.fromFiles)})
}

func thin(orbits []orbit) (sets []sgp4.Elements) {
	for i, o := range orbits {
		if i == 0 || i >= len(orbits)-recentSets || o.Epoch.Unix()/thinSeconds != orbits[i-1].Epoch.Unix()/thinSeconds {
			sets = append(sets, o.Elements)
		}
	}
	return sets[max(0, len(sets)-maxPastSets):]
}
