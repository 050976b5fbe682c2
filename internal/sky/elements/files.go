package elements

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	formats "github.com/sidsd/sidsd/track/elements"
)

const (
	maxSize     = 32 << 20 // bytes in a file or a download
	maxWarnings = 5        // skipped records that are named, for each file
)

var errTooLarge = errors.New("larger than 32 MiB; choose a smaller group of satellites")

// A file of elements is read again whenever it changes.
type file struct {
	path   string
	cached bool // It is a download, so its faults are not the user's to mend.

	seen    fs.FileInfo // when it was last read
	trouble string      // why it could not be, as last reported
	good    bool        // whether it held any set
}

// scan takes in the files that changed, and returns the paths of the user's own
// that held sets. It reports each problem once.
func (c *Catalog) scan() (read []string, problems []error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, f := range c.files {
		sets, warnings := f.poll()
		if len(sets) > 0 {
			c.add(sets)
		}
		if !f.cached {
			problems = append(problems, warnings...)
			if len(sets) > 0 {
				read = append(read, f.path)
			}
		}
	}
	return read, problems
}

func (f *file) poll() ([]formats.Set, []error) {
	info, err := os.Stat(f.path)
	if err == nil && f.seen != nil && os.SameFile(info, f.seen) && info.Size() == f.seen.Size() && info.ModTime().Equal(f.seen.ModTime()) {
		return nil, nil
	}
	var data []byte
	if err == nil {
		data, err = readFile(f.path, info)
	}
	if err != nil {
		f.seen, f.good = nil, false
		if err.Error() == f.trouble {
			return nil, nil
		}
		f.trouble = err.Error()
		return nil, []error{fmt.Errorf("%w; download the file, or take it out of elements.files", err)}
	}
	sets, skipped := formats.Parse(data)
	f.seen, f.trouble, f.good = info, "", len(sets) > 0
	return sets, capped(f.path, skipped)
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

func readLimited(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxSize+1))
	if len(data) > maxSize {
		return nil, errTooLarge
	}
	return data, err
}

func capped(source string, skipped []error) (warnings []error) {
	for i, err := range skipped {
		if i == maxWarnings {
			return append(warnings, fmt.Errorf("%s: %d more records were skipped", source, len(skipped)-i))
		}
		warnings = append(warnings, fmt.Errorf("%s: %w", source, err))
	}
	return warnings
}
