// Package inputs turns the files, folders and "-" of a command line into
// inputs that can be read more than once.
package inputs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// maxPiped bounds the copy of a pipe, since the temporary folder may be in memory.
const maxPiped = 128 << 20

var errPiped = errors.New("over 128 MiB came through the pipe; save it to a file, and give that file's name")

// An Input is one file.
type Input struct {
	Name     string // as a person would know it
	InFolder bool   // found in a folder, so it may well be something else
	path     string
	err      error
}

// Open returns the content from its start.
func (i Input) Open() (*os.File, error) {
	if i.err != nil {
		return nil, i.err
	}
	file, err := os.Open(i.path)
	return file, withoutPath(err)
}

// CheckNamed says which of the inputs that a command line names cannot be opened.
func CheckNamed(inputs []Input) error {
	var faults []error
	for _, input := range inputs {
		if input.InFolder {
			continue
		}
		if file, err := input.Open(); err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", input.Name, err))
		} else {
			file.Close()
		}
	}
	return errors.Join(faults...)
}

// withoutPath drops the path from an error, since the caller has a better name for it.
func withoutPath(err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}

// Expand lists the inputs in order, and a folder's files by name, hidden ones
// aside. What cannot be opened fails in Open. Standard input and other pipes are
// copied to temporary files, which clean removes.
func Expand(ctx context.Context, paths []string, stdin io.Reader) (inputs []Input, clean func()) {
	var copies []string
	spool := func(name string, open func() (io.Reader, error)) {
		path, err := copyToFile(ctx, open)
		inputs = append(inputs, Input{Name: name, path: path, err: err})
		copies = append(copies, path)
	}
	if runtime.GOOS == "windows" {
		paths = expandWildcards(paths)
	}
	for _, path := range paths {
		switch info, err := os.Stat(path); {
		case path == "-":
			spool("standard input", func() (io.Reader, error) { return stdin, nil })
		case err != nil:
			inputs = append(inputs, Input{Name: path, err: fmt.Errorf("%w; check the name", withoutPath(err))})
		case info.IsDir():
			inputs = append(inputs, walk(path)...)
		case info.Mode().IsRegular():
			inputs = append(inputs, Input{Name: path, path: path})
		case info.Mode()&fs.ModeNamedPipe != 0:
			spool(path, func() (io.Reader, error) { return os.Open(path) })
		default:
			inputs = append(inputs, Input{
				Name: path, err: errors.New(`is a device, not a file; to listen to a TNC, use "sidsd run"`),
			})
		}
	}
	return inputs, func() {
		for _, path := range copies {
			_ = os.Remove(path)
		}
	}
}

func walk(folder string) (inputs []Input) {
	// The callback keeps each error with its file, and returns none.
	_ = fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(folder, filepath.FromSlash(name))
		switch {
		case err != nil:
			inputs = append(inputs, Input{Name: path, InFolder: name != ".", err: withoutPath(err)})
		case name != "." && strings.HasPrefix(entry.Name(), "."):
			if entry.IsDir() {
				return fs.SkipDir
			}
		default:
			if info, _ := os.Stat(path); info != nil && info.Mode().IsRegular() {
				inputs = append(inputs, Input{Name: path, InFolder: true, path: path})
			}
		}
		return nil
	})
	if inputs == nil {
		return []Input{{Name: folder, err: errors.New("the folder holds no files")}}
	}
	return inputs
}

func copyLimited(file io.Writer, source io.Reader) error {
	switch size, err := io.Copy(file, io.LimitReader(source, maxPiped+1)); {
	case err != nil:
		return fmt.Errorf("cannot copy it to %s: %w; give a file's name, or set TMPDIR", os.TempDir(), withoutPath(err))
	case size > maxPiped:
		return errPiped
	}
	return nil
}

func copyToFile(ctx context.Context, open func() (io.Reader, error)) (path string, err error) {
	file, err := os.CreateTemp("", "sidsd-input-")
	if err != nil {
		return "", fmt.Errorf("cannot copy it to %s: %w; set TMPDIR to a folder with room",
			os.TempDir(), withoutPath(err))
	}
	defer file.Close()
	done := make(chan error, 1)
	go func() { // A read of a pipe cannot be interrupted, so this may end only with the process.
		source, err := open()
		if err == nil {
			err = copyLimited(file, source)
		}
		done <- err
	}()
	select {
	case err = <-done:
	case <-ctx.Done():
		err = ctx.Err()
	}
	return file.Name(), err
}
