package intake

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	// neighbourLife covers a club that meets once a week.
	neighbourLife = 8 * 24 * time.Hour
	// Only the first time in each period is kept, which spares the disk.
	neighbourPeriod  = 6 * time.Hour
	neighbourPeriods = 200 // of one callsign, on the disk
	// neighboursFormat 1 lacks Examined.
	neighboursFormat = 2
)

// lately reports whether a neighbour heard at one time counts against a frame of another.
func lately(heard, frame time.Time) bool {
	return !heard.After(frame) && frame.Sub(heard) < neighbourLife
}

// A sighting is a satellite's callsign that a source heard with the satellite down.
// It counts only at that place, to the whole degree: a neighbour does not move with
// the station, and a wrong position makes every satellite look like one.
type sighting struct{ Source, Callsign, Place string }

// sightings have Unix milliseconds, in order.
type sightings map[sighting][]int64

func (s sightings) add(key sighting, t int64) (added bool) {
	period := neighbourPeriod.Milliseconds()
	times := s[key]
	i, found := slices.BinarySearchFunc(times, t, func(a, b int64) int { return cmp.Compare(a/period, b/period) })
	switch {
	case !found:
		s[key] = slices.Insert(times, i, t)
	case t < times[i]:
		times[i] = t
	default:
		return false
	}
	return true
}

func (s sightings) addAll(others sightings) {
	for key, times := range others {
		for _, t := range times {
			s.add(key, t)
		}
	}
}

// Neighbours remembers which satellites' callsigns are also used on the ground
// nearby. All processes share them through neighbours.json in the state folder.
// It is safe for concurrent use, and a nil one remembers nothing.
type Neighbours struct {
	state   statefolder.Folder
	changed chan struct{}

	syncing sync.Mutex
	read    os.FileInfo // the file, when it was last read

	mu                     sync.Mutex // never held while the disk is used
	saved, unsaved, unsure sightings
	examined               []string // as in the file
	examinedUnsaved        bool
}

type neighboursFile struct {
	Format int
	Heard  []storedSighting
	// Examined has, in order, the callsigns for which older frames have been looked through.
	Examined []string `json:",omitempty"`
}

type storedSighting struct {
	sighting
	Times []int64
}

// LoadNeighbours writes nothing. With an error too, the result can be used.
func LoadNeighbours(stateDir string) (*Neighbours, error) {
	n := &Neighbours{
		state: statefolder.Folder(stateDir), changed: make(chan struct{}, 1),
		unsaved: sightings{}, unsure: sightings{},
	}
	return n, n.Sync()
}

// note records a sighting. A file may be read in the wrong zone first and in the right
// one later, so a time that is not sure is kept for this process only.
func (n *Neighbours) note(key sighting, t time.Time, sure bool) {
	if n == nil {
		return
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	ms, period := t.UnixMilli(), neighbourPeriod.Milliseconds()
	switch {
	case !sure:
		n.unsure.add(key, ms)
	case slices.ContainsFunc(n.saved[key], func(saved int64) bool { return saved/period == ms/period && saved <= ms }):
	case n.unsaved.add(key, ms):
		n.wake()
	}
}

func (n *Neighbours) wake() {
	select {
	case n.changed <- struct{}{}:
	default:
	}
}

// last returns when the callsign was lately heard before t, or else the zero time.
// A file's frames may be from any source, so all count for them.
func (n *Neighbours) last(key sighting, t time.Time) (last time.Time) {
	if n == nil {
		return last
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	consider := func(times []int64) {
		if i, _ := slices.BinarySearch(times, t.UnixMilli()+1); i > 0 {
			if heard := time.UnixMilli(times[i-1]).UTC(); lately(heard, t) && heard.After(last) {
				last = heard
			}
		}
	}
	for _, all := range [...]sightings{n.saved, n.unsaved, n.unsure} {
		if key.Source != "" {
			consider(all[key])
			continue
		}
		for other, times := range all {
			if other.Callsign == key.Callsign && other.Place == key.Place {
				consider(times)
			}
		}
	}
	return last
}

// Sync saves what is new, and takes in what other processes have saved.
func (n *Neighbours) Sync() error {
	n.syncing.Lock()
	defer n.syncing.Unlock()
	news := sightings{}
	n.mu.Lock()
	news.addAll(n.unsaved)
	examined, newlyExamined := n.examined, n.examinedUnsaved
	n.mu.Unlock()
	writing := len(news) > 0 || newlyExamined
	if writing {
		unlock, err := n.lock()
		if err != nil {
			return fmt.Errorf("cannot keep the neighbours' callsigns for the next start: %w", err)
		}
		defer unlock()
	}
	info, _ := os.Stat(n.state.Neighbours())
	stillAbsent := info == nil && n.read == nil
	unchanged := info != nil && os.SameFile(info, n.read) && info.ModTime().Equal(n.read.ModTime())
	if !writing && (stillAbsent || unchanged) {
		return nil
	}
	all, savedExamined, err := n.readFile()
	if err != nil && !errors.Is(err, statefile.ErrDamaged) {
		return err
	}
	if !newlyExamined {
		examined = savedExamined
	}
	if all.addAll(news); writing {
		if err := n.writeFile(all, examined); err != nil {
			return fmt.Errorf("cannot keep the neighbours' callsigns for the next start: %w", err)
		}
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.saved, n.read = all, info
	if !n.examinedUnsaved || slices.Equal(n.examined, examined) {
		n.examined, n.examinedUnsaved = examined, false
	}
	maps.DeleteFunc(n.unsaved, func(key sighting, times []int64) bool { return slices.Equal(times, news[key]) })
	return err
}

// lock waits a little, since another process holds it only for one write.
func (n *Neighbours) lock() (unlock func(), err error) {
	for range 100 {
		if unlock, err = statefile.LockIn(filepath.Split(n.state.NeighboursLock())); !errors.Is(err, statefile.ErrLocked) {
			break
		}
		time.Sleep(10 * time.Millisecond)
	}
	return unlock, err
}

func (n *Neighbours) readFile() (_ sightings, examined []string, _ error) {
	var file neighboursFile
	all, err := sightings{}, statefile.ReadJSON(n.state.Neighbours(), neighboursFormat, &file)
	for _, stored := range file.Heard {
		all.addAll(sightings{stored.sighting: stored.Times})
	}
	return all, file.Examined, err
}

func (n *Neighbours) writeFile(all sightings, examined []string) error {
	file := neighboursFile{Format: neighboursFormat, Examined: examined}
	for key, times := range all {
		file.Heard = append(file.Heard, storedSighting{key, times[max(0, len(times)-neighbourPeriods):]})
	}
	return statefile.WriteJSON(n.state.Neighbours(), file)
}

// Keep calls Sync whenever there is something to save, and every few seconds for
// what a replay may have found, until ctx ends.
func (n *Neighbours) Keep(ctx context.Context, failed func(error)) {
	for {
		select {
		case <-n.changed:
		case <-time.After(wait.UntilBeat(5 * time.Second)):
		case <-ctx.Done():
			return
		}
		if err := n.Sync(); err != nil {
			failed(err)
		}
	}
}
