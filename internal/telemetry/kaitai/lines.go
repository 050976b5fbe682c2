package kaitai

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
)

const (
	// each, in a path, stands for every item of a list, and in a name for its index.
	each = "___"

	maxSteps      = 200_000 // in all the paths
	maxPathSteps  = 64
	maxLineLength = 1000
)

// A line says where in the tree a field is. Several may have the same name.
type line struct {
	name  string
	path  []string
	rank  int // the place of the name in the result
	order int // the place of the line among the lines
	place ksy.Place
}

var fieldLine = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`:field[ \t]+([^:,\s][^:,]*):[ \t]*([\w.\[\]]+)`) // Commas part the names in a list.
})

// fieldLines finds ":field NAME: a.b.c" in the definition's doc.
func fieldLines(root *ksy.Type) (lines []line, unreadable []ksy.Place, err error) {
	steps := 0
	for i, text := range strings.Split(root.Doc, "\n") {
		at := ksy.Place{File: root.File, Line: root.DocPlace.Line + i}
		matches := fieldLine().FindAllStringSubmatch(text, maxSteps+1)
		if len(matches) < strings.Count(text, ":field") {
			unreadable = append(unreadable, at)
		}
		for _, match := range matches {
			l := line{name: escape.Printable(match[1], maxLineLength), path: splitPath(match[2]), place: at}
			lines = append(lines, l)
			steps += max(1, len(l.path))
			if steps > maxSteps || len(l.path) > maxPathSteps || len(match[0]) > maxLineLength {
				return nil, nil, &ksy.Error{Place: at, Cause: fmt.Errorf(
					"a :field line may have %d characters and a path of %d steps, and all of them %d steps",
					maxLineLength, maxPathSteps, maxSteps)}
			}
		}
	}
	return lines, unreadable, nil
}

// splitPath takes "a[0].b" to mean "a.0.b".
func splitPath(path string) []string {
	return strings.FieldsFunc(path, func(r rune) bool { return r == '.' || r == '[' || r == ']' })
}

// rankLines ranks each line by where its name first comes, and returns the names.
func rankLines(lines []line) (names []string) {
	ranks := map[string]int{}
	for i, l := range lines {
		if _, seen := ranks[l.name]; !seen {
			ranks[l.name], names = len(names), append(names, l.name)
		}
		lines[i].rank = ranks[l.name]
	}
	return names
}

// nameAt returns the line's name for one item of each list in its path.
func (l *line) nameAt(indices []int) string {
	name, rest := "", l.name
	for _, index := range indices {
		before, after, found := strings.Cut(rest, each)
		name, rest = name+before+"_"+strconv.Itoa(index), after
		if found {
			name += "_"
		}
	}
	return name + rest
}

// pathTo is the reverse of nameAt: it returns the path by which the line gives
// that name, or nil if it never does.
func (l *line) pathTo(name string) []string {
	if start, _, _ := strings.Cut(l.name, each); !strings.HasPrefix(name, start) {
		return nil
	}
	var path []string
	var indices []int
	pattern, rest := l.name, name
	for _, step := range l.path {
		if step == each {
			before, after, _ := strings.Cut(pattern, each)
			step, rest, _ = strings.Cut(strings.TrimPrefix(rest, before+"_"), "_")
			index, _ := strconv.Atoi(step) // Anything else fails the comparison below.
			pattern, indices = after, append(indices, index)
		}
		path = append(path, step)
	}
	if l.nameAt(indices) != name {
		return nil
	}
	return path
}

// A step is a node in the tree that the lines' paths make together. A
// definition has the paths of every kind of packet, and those that a frame
// lacks are then dropped at once, where they branch off.
type step struct {
	name   string
	index  int // if name is a number, and otherwise -1
	next   []*step
	byName map[string]*step
	ends   []*line
}

func mergePaths(lines []line) *step {
	root := &step{}
	for i, l := range lines {
		lines[i].order = i
		s := root
		for _, name := range l.path {
			s = s.child(name)
		}
		s.ends = append(s.ends, &lines[i])
	}
	return root
}

func (s *step) child(name string) *step {
	if s.byName[name] == nil {
		index, err := strconv.Atoi(name)
		if err != nil {
			index = -1
		}
		if s.byName == nil {
			s.byName = map[string]*step{}
		}
		s.byName[name] = &step{name: name, index: index}
		s.next = append(s.next, s.byName[name])
	}
	return s.byName[name]
}
