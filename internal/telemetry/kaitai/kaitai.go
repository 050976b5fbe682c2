// Package kaitai decodes frames by Kaitai Struct definitions (.ksy), such as
// those that operators write for SatNOGS. docs/telemetry.md says what is covered.
//
// Package ksy loads and checks a definition, whose expressions package expr
// parses. Package interp applies it to a frame, calculating with package value
// and transforming bytes with package process. This package turns the tree
// that results into named fields.
//
// Definitions and frames both come from outside. Names are printable, and may
// look like markup. Strings and errors can hold any text.
package kaitai

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
)

// A Definition is a checked .ksy file. Goroutines may share it.
type Definition struct {
	root  *ksy.Type
	lines []line   // from ":field", or else one for each leaf of the tree
	names []string // of lines, each once
	paths *step    // nil if there is no ":field" line

	unreadable []ksy.Place // of each ":field" that could not be understood
}

// A Field is one value from a frame.
type Field struct {
	Name string
	// Value is an int64, a float64 (which can be NaN or infinite), a bool, a
	// string (an enum's name too), a telemetry.Hex, a *big.Int for what int64
	// cannot hold, or a []any of those where a ":field" line names a whole list.
	Value any
}

// Load reads and checks the definition in a file of the folder. Neither the
// name, a link nor an import can lead out of that folder. A fault in the
// definition is reported as "FILE:LINE: cause".
func Load(folder, file string) (*Definition, error) { return inFolder(folder, file, LoadFS) }

// ID returns the meta/id of a file in the folder, much sooner than Load would.
func ID(folder, file string) (string, error) { return inFolder(folder, file, ksy.ID) }

func inFolder[T any](folder, file string, read func(fs.FS, string) (T, error)) (result T, err error) {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return result, err
	}
	defer root.Close()
	return read(root.FS(), filepath.ToSlash(filepath.Clean(file)))
}

// LoadFS is Load for a folder that confines names by itself.
func LoadFS(folder fs.FS, file string) (*Definition, error) {
	root, err := ksy.Load(folder, file)
	if err != nil {
		return nil, err
	}
	d := &Definition{root: root}
	if d.lines, d.unreadable, err = fieldLines(root); err != nil {
		return nil, err
	}
	declared := len(d.lines) > 0
	if !declared {
		d.lines = leafLines(root)
	}
	d.names = rankLines(d.lines)
	if declared {
		d.paths = mergePaths(d.lines)
	}
	return d, nil
}

// ID returns the definition's meta/id, by which SatNOGS names a decoder.
func (d *Definition) ID() string { return d.root.Name }

// Fields returns the names that Decode can give, in its order. A frame usually
// has only some. In a name, "___" stands for each index of a list: "rpt___ssid"
// gives "rpt_0_ssid", and "samples.___.volts" gives "samples.0.volts".
func (d *Definition) Fields() []string { return slices.Clone(d.names) }

// Decode returns a frame's fields: those of the definition's ":field" lines
// or, if it has none, every value in the tree under its dotted path. A field
// that this frame lacks, or that cannot be calculated from it, is left out. A
// frame that does not fit gets an error and no fields. Decode never changes or
// keeps the frame.
func (d *Definition) Decode(frame []byte) ([]Field, error) {
	w, root := parse(d.root, frame)
	defer w.release()
	if d.paths == nil {
		w.flatten(root, "")
	} else {
		w.follow(root, d.paths)
		w.settle()
	}
	if w.Err != nil {
		return nil, w.Err
	}
	return w.fields, nil
}
