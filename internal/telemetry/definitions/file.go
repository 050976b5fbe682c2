// Package definitions finds the Kaitai Struct files that users name or download,
// and reads each again when it changes.
package definitions

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai"
)

const (
	// lookInterval is how long a look at the disk is believed.
	lookInterval = time.Second
	maxWarnings  = 5
)

// Warn is given one printable line for the user.
type Warn func(line string)

// A File is a definition on the disk. It is safe for concurrent use.
type File struct {
	path        string
	followsLink bool // a user gave the path, so it may be a link to another folder
	warn        Warn

	mu         sync.Mutex
	looked     time.Time
	read       map[string]stamp // the file and its imports
	definition *kaitai.Definition
	err        error
	warned     bool
}

// Open reads the definition at a path that a user gave. Warn is told of its
// doubtful lines, and of later versions that cannot be used.
func Open(path string, warn Warn) (*File, error) {
	f := &File{path: path, followsLink: true, warn: warn}
	if f.load(); f.err != nil {
		return nil, f.err
	}
	f.warnOfLines()
	return f, nil
}

// Choice returns the definition as it is now, as the user's own choice.
func (f *File) Choice() decoders.Choice {
	definition, err := f.current(true)
	return decoders.Choice{Decoder: definition.ID(), Definition: definition, ByUser: true, Problem: err}
}

// current returns the last version that was sound, and the fault in a later one.
// Only a user who chose the definition hears of its doubtful lines.
func (f *File) current(byUser bool) (*kaitai.Definition, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if time.Since(f.looked) >= lookInterval {
		if f.looked = time.Now(); f.changed() {
			if f.load(); f.err != nil {
				f.warn(escape.Printable(f.err.Error(), 1000))
			}
		}
	}
	if byUser && !f.warned {
		f.warnOfLines()
	}
	return f.definition, f.err
}

func (f *File) changed() bool {
	for path, old := range f.read {
		if stampOf(path) != old {
			return true
		}
	}
	return f.read == nil
}

func (f *File) load() {
	f.read = map[string]stamp{f.path: stampOf(f.path)}
	definition, err := f.parse()
	switch {
	case err == nil:
		f.definition, f.warned = definition, false
	case f.definition != nil:
		err = fmt.Errorf("%w; the earlier version stays in use", err)
	}
	f.err = err
}

func (f *File) parse() (_ *kaitai.Definition, err error) {
	defer recoverAsError(&err)
	path := f.path
	if f.followsLink {
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return nil, fmt.Errorf("%s: %w; give the path of a .ksy file", f.path, cmp.Or(errors.Unwrap(err), err))
		}
	}
	root, err := os.OpenRoot(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	defer root.Close()
	return kaitai.LoadFS(watchedFolder{root, f.read}, filepath.Base(path))
}

// recoverAsError is deferred where a definition is read. The daemon does that by itself,
// and no file from outside may stop the forwarding.
func recoverAsError(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("reading the definition failed, which is a bug in sidsd: %v", cause)
	}
}

func (f *File) warnOfLines() {
	if f.warned = true; f.definition == nil {
		return
	}
	warnings := f.definition.Warnings()
	for _, warning := range warnings[:min(len(warnings), maxWarnings)] {
		f.warn(escape.Printable(warning.Error(), 1000))
	}
	if more := len(warnings) - maxWarnings; more > 0 {
		f.warn(fmt.Sprintf("%s: %d more of its :field lines give no value", f.definition.ID(), more))
	}
}

// A stamp changes when a file does. That of a missing file is zero.
type stamp struct {
	size, modified int64
	mode           fs.FileMode
}

func stampOf(path string) stamp {
	info, err := os.Stat(path)
	if err != nil {
		return stamp{}
	}
	return stamp{info.Size(), info.ModTime().UnixNano(), info.Mode()}
}

// A watchedFolder notes each file before it is read, whether or not it exists.
type watchedFolder struct {
	root *os.Root
	read map[string]stamp
}

func (n watchedFolder) Open(name string) (fs.File, error) { return n.root.FS().Open(name) }

// Stat is what the loader calls first.
func (n watchedFolder) Stat(name string) (fs.FileInfo, error) {
	path := filepath.Join(n.root.Name(), name)
	n.read[path] = stampOf(path)
	return fs.Stat(n.root.FS(), name)
}
