// Package inputs turns the files, folders, archives and "-" of a command line into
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
	Name      string // as a person would know it
	InFolder  bool   // found in a folder or an archive, so it may well be something else
	InArchive bool
	open      opener
	err       error
}

func onDisk(path string) opener {
	return func() (io.ReadCloser, error) {
		file, err := os.Open(path)
		if err != nil {
			return nil, withoutPath(err)
		}
		return file, nil
	}
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// Open returns the content from its start.
func (i Input) Open() (io.ReadCloser, error) {
	if i.err != nil {
		return nil, i.err
	}
	return i.open()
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

// Expand lists the inputs in order: a folder's files by name, and those of a ZIP or tar
// archive as they are stored, hidden ones aside. What cannot be opened fails in Open.
// Standard input and other pipes are copied to temporary files, which clean removes.
func Expand(ctx context.Context, paths []string, stdin io.Reader) (inputs []Input, clean func()) {
	var copies []string
	archives := new(cursors)
	list := func(input Input, path string) []Input {
		info, err := os.Stat(path)
		if input.open = onDisk(path); input.err != nil || err != nil {
			return []Input{input}
		}
		return unpack(ctx, input, info.Size(), archives)
	}
	named := func(path string) []Input { return list(Input{Name: path}, path) }
	spool := func(name string, open func() (io.Reader, error)) {
		path, err := copyToFile(ctx, open)
		inputs = append(inputs, list(Input{Name: name, err: err}, path)...)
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
			found := inArchive(path, named)
			if found == nil {
				found = []Input{{Name: path, err: fmt.Errorf("%w; check the name", withoutPath(err))}}
			}
			inputs = append(inputs, found...)
		case info.IsDir():
			for _, input := range walk(path) {
				inputs = append(inputs, list(input, input.Name)...)
			}
		case info.Mode().IsRegular():
			inputs = append(inputs, named(path)...)
		case info.Mode()&fs.ModeNamedPipe != 0:
			spool(path, func() (io.Reader, error) { return os.Open(path) })
		default:
			inputs = append(inputs, Input{
				Name: path, err: errors.New(`is a device, not a file; to listen to a TNC, use "sidsd run"`),
			})
		}
	}
	return inputs, func() {
		archives.close()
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
		case isRegular(path):
			inputs = append(inputs, Input{Name: path, InFolder: true})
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
