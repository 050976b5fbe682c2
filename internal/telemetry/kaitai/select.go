package kaitai

import (
	"fmt"
	"slices"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/interp"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
)

// A Selection decodes a few fields of many frames. Goroutines may share it.
type Selection struct {
	root  *ksy.Type
	paths *step // each line's rank is its column, or -1 if it is there only to refuse frames
	count int
}

// Select chooses fields by the names that Decode gives them, so with an index
// where Fields has "___".
func (d *Definition) Select(names ...string) (*Selection, error) {
	var lines []line
	for column, name := range names {
		paths := d.pathsTo(name)
		if paths == nil {
			return nil, fmt.Errorf("%s has no field %.80q", d.root.File, name)
		}
		for _, path := range paths {
			lines = append(lines, line{path: path, rank: column})
		}
	}
	refusing := refusingInstances(d.root)
	for _, l := range d.lines {
		if slices.ContainsFunc(l.path, func(step string) bool { return refusing[step] }) {
			lines = append(lines, line{path: l.path, rank: -1})
		}
	}
	return &Selection{root: d.root, paths: mergePaths(lines), count: len(names)}, nil
}

func (d *Definition) pathsTo(name string) (paths [][]string) {
	if d.paths == nil {
		if path := splitPath(name); len(path) <= maxPathSteps && new(pathCheck).follow(d.root, path) == nil {
			return [][]string{path}
		}
		return nil
	}
	for _, l := range d.lines {
		if path := l.pathTo(name); path != nil {
			paths = append(paths, path)
		}
	}
	return paths
}

// refusingInstances finds the names of the instances by which a definition
// turns a frame away. A selection evaluates those too, or a chart would show
// frames that Decode refuses.
func refusingInstances(root *ksy.Type) map[string]bool {
	names, seen := map[string]bool{}, map[*ksy.Type]bool{root: true}
	for queue := []*ksy.Type{root}; len(queue) > 0; queue = queue[1:] {
		for _, a := range queue[0].Members {
			if a.Value != nil && interp.Refuses(a.Value) {
				names[a.ID] = true
			}
			for _, t := range a.Types() {
				if !seen[t] {
					seen[t], queue = true, append(queue, t)
				}
			}
		}
	}
	return names
}

// Decode returns a value for each name that was selected, as a Field has it,
// or nil where the frame has none. It reads the whole frame, and so refuses the
// same frames as the definition's Decode, but calculates only what was chosen.
func (s *Selection) Decode(frame []byte) ([]any, error) {
	w, root := parse(s.root, frame)
	defer w.release()
	if w.follow(root, s.paths); w.Err != nil {
		return nil, w.Err
	}
	slices.SortFunc(w.hits, func(a, b hit) int { return a.line.order - b.line.order })
	values := make([]any, s.count)
	for _, h := range w.hits {
		if h.line.rank >= 0 {
			values[h.line.rank] = h.value
		}
	}
	return values, nil
}
