package decode

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/telemetry/foresail"
)

// A File is one that a satellite sent down in blocks.
type File struct {
	Kind     string `json:"kind"` // always "file"
	Name     string `json:"name"`
	Size     *int   `json:"size,omitempty"`
	Complete bool   `json:"complete"`
	Missing  string `json:"missing,omitempty"`
	Problem  string `json:"problem,omitempty"` // why it is waiting for more frames
	Path     string `json:"path,omitempty"`    // where it was saved
	Error    string `json:"error,omitempty"`
}

// String describes the file in one printable line.
func (f File) String() string {
	parts := []string{"size unknown", "incomplete"}
	if f.Size != nil {
		parts[0] = display.Count(*f.Size, "byte")
	}
	if f.Complete {
		parts[1] = "complete"
	} else if f.Problem != "" {
		parts[1] += " (" + f.Problem + ")"
	}
	for _, part := range [][2]string{{"missing blocks ", f.Missing}, {"saved as ", f.Path}, {"error: ", f.Error}} {
		if part[1] != "" {
			parts = append(parts, part[0]+part[1])
		}
	}
	return printable("File " + f.Name + ": " + strings.Join(parts, ", "))
}

func printable(text string) string { return escape.Printable(text, len(text)) }

// Files lists the downlinked files, and saves the complete ones in a folder
// unless that is "".
func (s *Summary) Files(folder string) (files []File) {
	for _, heard := range s.files.All() {
		file := File{
			Kind: "file", Name: heard.Name, Complete: heard.Complete, Missing: heard.Missing, Problem: heard.Problem,
		}
		if heard.Size >= 0 && heard.Missing == "" { // More frames would not fill a hole: what came is wrong.
			file.Problem, file.Error = "", heard.Problem
		}
		if heard.Size >= 0 {
			file.Size = &heard.Size
		}
		if heard.Complete && folder != "" {
			var err error
			if file.Path, err = save(folder, heard); err != nil {
				file.Error = fmt.Sprintf("not saved: %v; check the folder of --files", err)
			}
		}
		files = append(files, file)
	}
	return files
}

// save gives a file whose name is taken by other content a name with its hash,
// so that a repeated run finds it again.
func save(folder string, file foresail.File) (path string, err error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return "", err
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return "", err
	}
	defer root.Close()
	hash, extension := sha256.Sum256(file.Data), filepath.Ext(file.Name)
	for _, name := range []string{
		file.Name, fmt.Sprintf("%s-%x%s", strings.TrimSuffix(file.Name, extension), hash[:4], extension),
	} {
		if err = create(root, name, file.Data); err == nil || holds(root, name, file.Data) {
			return filepath.Join(folder, name), nil
		}
		if !errors.Is(err, fs.ErrExist) {
			break
		}
	}
	return "", err
}

func create(root *os.Root, name string, data []byte) error {
	out, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = out.Write(data)
	if err = cmp.Or(err, out.Sync(), out.Close()); err != nil {
		_ = root.Remove(name)
	}
	return err
}

func holds(root *os.Root, name string, data []byte) bool {
	if info, err := root.Lstat(name); err != nil || !info.Mode().IsRegular() || info.Size() != int64(len(data)) {
		return false
	}
	old, err := root.ReadFile(name)
	return err == nil && bytes.Equal(old, data)
}
