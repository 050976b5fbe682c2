package elements

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	formats "github.com/sidsd/sidsd/track/elements"

	"github.com/sidsd/sidsd/internal/sky/download"
	"github.com/sidsd/sidsd/internal/support/textfile"
	"github.com/sidsd/sidsd/track/sgp4"
)

const (
	maxSize     = download.MaxSize
	maxUsed     = 50_000 // sets of the configured satellites in a file; each takes over a kilobyte
	maxWarnings = 5      // skipped records that are named, for each file
)

// A file of elements is read again whenever it changes.
type file struct {
	path   string
	single bool // It is for one satellite, whose id was put in its URL.
	cached bool // It is a download, so its faults are not the user's to mend.

	seen    fs.FileInfo      // when it was last read
	trouble string           // why it could not be, as last reported
	good    bool             // whether it held sets, or was plainly empty
	orbits  map[int][]*Orbit // the known satellites' sets, when it was last good
}

// scan takes in the files that changed, and returns the paths of the user's own
// that were good. It reports each problem once.
func (s *Store) scan() (read []string, problems []error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range s.files {
		changed, warnings := s.update(f)
		if !f.cached {
			problems = append(problems, warnings...)
			if changed {
				read = append(read, f.path)
			}
		}
	}
	return read, problems
}

// update puts a file's sets in use if it has changed. The caller holds s.mu.
func (s *Store) update(f *file) (changed bool, warnings []error) {
	sets, changed, warnings := f.poll()
	if !changed {
		return false, warnings
	}
	found := map[int][]sgp4.Elements{}
	used := 0
	for _, set := range sets {
		if used >= maxUsed {
			warnings = append(warnings, fmt.Errorf("%s: only the first %d sets of your satellites are used; "+
				"take out the dates that you do not need", f.path, maxUsed))
			break
		}
		for _, id := range [...]int{set.NORAD, set.Alias} {
			if (s.past[id] != nil || s.listed[id]) && id != 0 {
				found[id] = append(found[id], set.Elements)
				used++
			}
		}
	}
	before := f.orbits
	f.orbits = map[int][]*Orbit{}
	for id, sets := range found {
		now := newOrbits(sets)
		// A set that was there before keeps its propagator.
		f.orbits[id] = slices.DeleteFunc(merge(before[id], now), func(o *Orbit) bool { return !hasSet(now, o) })
		if f.cached && s.past[id] != nil {
			s.past[id].download(before[id], f.orbits[id])
		}
	}
	s.publish()
	return true, warnings
}

// poll returns a file's sets if it has changed and is good.
func (f *file) poll() (sets []formats.Set, changed bool, warnings []error) {
	info, err := os.Stat(f.path)
	if err == nil && f.seen != nil && os.SameFile(info, f.seen) &&
		info.Size() == f.seen.Size() && info.ModTime().Equal(f.seen.ModTime()) {
		return nil, false, nil
	}
	var data []byte
	if err == nil {
		data, err = readFile(f.path, info)
	}
	if err != nil {
		f.seen, f.good = nil, false
		if err.Error() == f.trouble {
			return nil, false, nil
		}
		f.trouble = err.Error()
		return nil, false, []error{fmt.Errorf("%w; download the file, or take it out of elements.files", err)}
	}
	emptied := !f.cached && isEmptied(data) // first, so that data can be freed during the parse
	sets, skipped := formats.Parse(data)
	if len(sets)+len(skipped) == 0 {
		skipped = []error{errors.New("is empty; put TLE or OMM sets in it, or take it out of elements.files")}
	}
	f.seen, f.trouble, f.good = info, "", len(sets) > 0 || emptied
	return sets, f.good, firstWarnings(f.path, skipped)
}

// isEmptied reports whether a file has nothing left but comments.
func isEmptied(data []byte) bool {
	lines := bufio.NewScanner(textfile.NewReader(bytes.NewReader(data)))
	for lines.Scan() {
		if line := bytes.TrimSpace(lines.Bytes()); len(line) > 0 && line[0] != '#' && string(line) != "[]" {
			return false
		}
	}
	return lines.Err() == nil
}

func readFile(path string, info fs.FileInfo) ([]byte, error) {
	switch {
	case !info.Mode().IsRegular(): // Opening a pipe could wait for ever.
		return nil, fmt.Errorf("%s is not a plain file", path)
	case info.Size() > maxSize:
		return nil, fmt.Errorf("%s is larger than 32 MiB", path)
	}
	return os.ReadFile(path)
}

func firstWarnings(source string, skipped []error) (warnings []error) {
	for i, err := range skipped {
		if i == maxWarnings {
			// The last one says why, if reading stopped early.
			last := skipped[len(skipped)-1]
			return append(warnings, fmt.Errorf("%s: %d more records were skipped; the last: %w",
				source, len(skipped)-i, last))
		}
		warnings = append(warnings, fmt.Errorf("%s: %w", source, err))
	}
	return warnings
}
