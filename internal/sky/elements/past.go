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
	downloaded, fromFiles []*Orbit
	withdrawn             []*Orbit // downloads that their URL has taken back
	unsaved               bool
}

func sameSets(a, b []*Orbit) bool {
	return slices.EqualFunc(a, b, func(a, b *Orbit) bool { return a.Elements == b.Elements })
}

func hasSet(orbits []*Orbit, o *Orbit) bool {
	i, found := slices.BinarySearchFunc(orbits, o.Elements.Epoch, func(o *Orbit, t time.Time) int { return o.Elements.Epoch.Compare(t) })
	return found && orbits[i].Elements == o.Elements
}

// laterThan returns the sets that are later than all of current. Sets move on
// in time, so a source that goes back to an earlier one has corrected these.
func laterThan(current, orbits []*Orbit) []*Orbit {
	if len(current) == 0 {
		return nil
	}
	newest := current[len(current)-1].Elements.Epoch
	return orbits[sort.Search(len(orbits), func(i int) bool { return orbits[i].Elements.Epoch.After(newest) }):]
}

func (p *past) set(list *[]*Orbit, orbits []*Orbit) {
	if !sameSets(*list, orbits) {
		*list, p.unsaved = orbits, true
	}
}

// learn takes in the sets that the files have now.
func (p *past) learn(inFiles []*Orbit) {
	kept := len(p.fromFiles) - len(laterThan(inFiles, p.fromFiles))
	p.set(&p.fromFiles, merge(p.fromFiles[:kept], inFiles))
}

// download takes in a URL's new answer, given its last one.
func (p *past) download(last, answer []*Orbit) {
	p.withdrawn = slices.DeleteFunc(merge(p.withdrawn, laterThan(answer, last)),
		func(o *Orbit) bool { return hasSet(answer, o) })
	p.set(&p.downloaded, p.withoutWithdrawn(merge(p.downloaded, answer)))
}

func (p *past) withoutWithdrawn(orbits []*Orbit) []*Orbit {
	return slices.DeleteFunc(orbits, func(o *Orbit) bool { return hasSet(p.withdrawn, o) })
}

// pastFormat 1 has all sets under Sets, wherever they came from.
const pastFormat = 2

type pastFile struct {
	Format    int
	Sets      []sgp4.Elements // from downloads
	FromFiles []sgp4.Elements `json:",omitempty"`
}

func (s *Store) pastPath(id int) string {
	return filepath.Join(s.dir, fmt.Sprintf("satellite-%d.json", id))
}

// readPast adds a satellite's saved sets to those in memory, and notes whether
// the file lacks any. The caller holds s.mu.
func (s *Store) readPast(id int) error {
	var saved pastFile
	if err := statefile.ReadJSON(s.pastPath(id), pastFormat, &saved); err != nil {
		return err
	}
	p, downloaded, fromFiles := s.past[id], newOrbits(saved.Sets), newOrbits(saved.FromFiles)
	inFiles, _ := s.inFiles(id)
	if saved.Format == 1 { // A set counts as downloaded unless that cannot be so, or a file has it.
		all := downloaded
		downloaded = nil
		for _, o := range all {
			if len(s.urls.Statuses()) == 0 || hasSet(inFiles, o) {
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
func (s *Store) savePast() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	var ids []int
	for _, id := range slices.Sorted(maps.Keys(s.past)) {
		if s.past[id].unsaved {
			ids = append(ids, id)
		}
	}
	if len(ids) == 0 {
		return nil
	}
	unlock, err := statefile.LockIn(s.dir, "satellite.lock")
	if errors.Is(err, statefile.ErrLocked) {
		return nil
	}
	if err == nil {
		defer unlock()
		defer s.publish()
		for _, id := range ids {
			failure := s.saveSatellite(id)
			s.past[id].unsaved = failure != nil && !errors.Is(failure, statefile.ErrNewerFormat)
			err = cmp.Or(err, failure)
		}
	}
	if err != nil {
		return fmt.Errorf("cannot keep past elements for replays: %w", err)
	}
	return nil
}

// saveSatellite reads the file again, since another process may have added to it.
func (s *Store) saveSatellite(id int) error {
	p := s.past[id]
	if err := s.readPast(id); err != nil && !errors.Is(err, statefile.ErrDamaged) || !p.unsaved {
		return err
	}
	return statefile.WriteJSON(s.pastPath(id),
		pastFile{Format: pastFormat, Sets: thin(p.downloaded), FromFiles: thin(p.fromFiles)})
}

func thin(orbits []*Orbit) (sets []sgp4.Elements) {
	for i, o := range orbits {
		if i == 0 || i >= len(orbits)-recentSets || o.Elements.Epoch.Unix()/thinSeconds != orbits[i-1].Elements.Epoch.Unix()/thinSeconds {
			sets = append(sets, o.Elements)
		}
	}
	return sets[max(0, len(sets)-maxPastSets):]
}
