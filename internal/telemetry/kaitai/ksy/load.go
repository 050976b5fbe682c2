package ksy

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidsd/sidsd/internal/support/textfile"
)

// The limits hold for a definition and its imports together. The largest of
// SatNOGS's definitions uses about a quarter of each at most.
const (
	maxFiles           = 64
	maxBytes           = 4 << 20
	maxNodes           = 250_000 // of YAML, with aliases expanded
	maxExpressionBytes = 128 << 10
	maxNesting         = 100  // of YAML
	maxDepth           = 1000 // of expressions, through the instances that they name
)

// A loader keeps the first error, and carries on with harmless values.
type loader struct {
	folder fs.FS
	file   string // being read
	err    error

	files map[string]bool
	tops  map[string]*Type // by meta/id
	types []*Type          // all of them, in the order read

	bytes, nodes, nodeBytes, expressionBytes, depth int // used of the limits
}

// Load returns the type of the named file. Imports come from the same folder.
// Its errors are of type *Error.
func Load(folder fs.FS, name string) (*Type, error) {
	l := &loader{folder: folder, files: map[string]bool{}, tops: map[string]*Type{}}
	top := l.load(name, Place{File: name})
	for _, pass := range []func(*Type){l.link, l.check, findRuns} {
		for _, t := range l.types {
			if l.err == nil {
				pass(t)
			}
		}
	}
	if l.err != nil {
		return nil, l.err
	}
	return top, nil
}

// ID returns a file's meta/id, and checks nothing else.
func ID(folder fs.FS, name string) (string, error) {
	l := &loader{folder: folder, file: name}
	text := l.read(name, Place{File: name})
	// Parsing only the meta block is much quicker, where it is laid out as usual.
	block := regexp.MustCompile(`\A(?:.*\n)(?:[ \t#].*\n?|\n)*`)
	if _, rest, found := strings.Cut("\n"+text, "\nmeta:"); found {
		quick := &loader{}
		if id := quick.id(quick.parse("meta:" + block.FindString(rest))); quick.err == nil {
			return id, nil
		}
	}
	id := l.id(l.parse(text))
	return id, l.err
}

func (l *loader) fail(at Place, format string, args ...any) {
	if l.err == nil {
		l.err = &Error{at, fmt.Errorf(format, args...)}
	}
}

// load reads a file, unless it has been read. A fault in opening it is put at from.
func (l *loader) load(name string, from Place) *Type {
	if l.files[name] || l.err != nil {
		return nil
	}
	if l.files[name] = true; len(l.files) > maxFiles {
		l.fail(from, "over %d files are imported", maxFiles)
	}
	defer func(outer string) { l.file = outer }(l.file)
	l.file = name

	document := l.parse(l.read(name, from))
	id := l.id(document)
	if other := l.tops[id]; other != nil {
		l.fail(from, "%s and %s have the same meta/id, %s", name, other.File, id)
	}
	top := l.readType(id, document, nil)
	l.tops[id] = top
	for _, item := range l.list(l.keys(l.keys(document).get("meta")).get("imports")) {
		l.load(l.importPath(item), l.place(item))
	}
	return top
}

// importPath takes an absolute import to start at the folder.
func (l *loader) importPath(item *yaml.Node) string {
	name, absolute := strings.CutPrefix(l.text(item)+".ksy", "/")
	if !absolute {
		name = path.Join(path.Dir(l.file), name)
	}
	if name = path.Clean(name); !fs.ValidPath(name) {
		l.fail(l.place(item), "the import %q is outside the decoder's folder; copy it there", item.Value)
	}
	return name
}

func (l *loader) read(name string, from Place) string {
	data, err := readFile(l.folder, name, maxBytes-l.bytes)
	if err != nil {
		l.fail(from, "%w", err)
	}
	l.bytes += len(data)
	return string(textfile.Decode(data))
}

func readFile(folder fs.FS, name string, limit int) ([]byte, error) {
	// Opening a named pipe would wait for ever.
	if info, err := fs.Stat(folder, name); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New(name + " is not a plain file")
	}
	file, err := folder.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := textfile.ReadAll(file, limit)
	if errors.Is(err, textfile.ErrTooLarge) {
		return nil, fmt.Errorf("a definition and its imports may have at most %d MiB", maxBytes>>20)
	}
	return data, err
}

func (l *loader) id(document *yaml.Node) string {
	id := l.keys(l.keys(document).get("meta")).get("id")
	if id == nil {
		l.fail(Place{l.file, 1}, `there is no meta/id; begin with "meta:" and, indented below it, "id: mysat"`)
	}
	return l.identifier(id)
}
