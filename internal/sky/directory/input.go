package directory

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/sidsd/sidsd/internal/sky/download"
)

// An input is a file or a folder that lists are read from, as it was at one time.
type input struct {
	Path           string
	Size, Modified int64
	Records        int
	Skipped        string `json:",omitzero"`

	name       string // fit to be shown
	downloaded bool
	installed  bool // gr-satellites' folder, whose faults are not the user's to mend
}

func (in input) same(other input) bool {
	return in.Path == other.Path && in.Size == other.Size && in.Modified == other.Modified
}

// read notes how many records the input has. A folder's are its SatYAML files.
func (in *input) read() (lists []*List, err error) {
	if in.installed {
		paths, _ := filepath.Glob(filepath.Join(in.Path, "*.y*ml"))
		for _, path := range paths {
			if list, err := readFile(path); err == nil {
				lists, in.Records = append(lists, list), in.Records+list.Len()
			}
		}
		return lists, nil
	}
	list, err := readFile(in.Path)
	if err != nil {
		return nil, err
	}
	if in.Records = list.Len(); list.Skipped != nil {
		in.Skipped = list.Skipped.Error()
	}
	return []*List{list}, nil
}

func readFile(path string) (*List, error) {
	var data []byte
	info, err := os.Stat(path)
	switch {
	case err != nil:
	case !info.Mode().IsRegular(): // Opening a pipe could wait for ever.
		return nil, errors.New("it is not a plain file; name the list itself")
	case info.Size() > download.MaxSize:
		return nil, errTooLarge
	default:
		data, err = os.ReadFile(path)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("%w; check its name, and that this user may read it", cause.Err)
	}
	return Read(data)
}

// ReadFiles merges files once, for a program that has no state folder.
func ReadFiles(paths []string) (*Directory, error) {
	var lists []*List
	for _, path := range paths {
		list, err := readFile(path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		lists = append(lists, list)
	}
	return Merge(lists), nil
}
