package kaitai

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/interp"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// A definition with no ":field" line has each value in its tree for a field,
// named by its path. Parameters are left out, and so is a value instance that
// is a structure: both only repeat what is elsewhere, and can lead in a circle.

func shown(t *ksy.Type) []*ksy.Attr { return t.Members[len(t.Params):] }

// flatten adds all that is in v, whose path is given with a leading dot.
func (w *walker) flatten(v value.Value, path string) {
	if !w.SpendBytes(64 + len(path)) {
		return
	}
	switch v.Kind {
	case value.Struct:
		s := interp.AsStruct(v)
		for _, a := range shown(s.Type) {
			if member := w.member(s, a); a.ID != "" && (a.Value == nil || !w.holdsStruct(member)) {
				w.flatten(member, path+"."+a.ID)
			}
		}
	case value.List:
		for i := 0; i < len(v.Items()) && w.Err == nil; i++ {
			w.flatten(v.Items()[i], path+"."+strconv.Itoa(i))
		}
	default:
		if x := w.scalar(v); x != nil {
			w.fields = append(w.fields, Field{path[1:], x})
		}
	}
}

func (w *walker) holdsStruct(v value.Value) bool {
	return !w.Spend(1) || v.Kind == value.Struct || slices.ContainsFunc(v.Items(), w.holdsStruct)
}

// leafLines returns a line for each value that flatten can find, as far as the
// limits allow. It does not follow a type into itself.
func leafLines(root *ksy.Type) []line {
	l := leafLister{inside: map[*ksy.Type]bool{}}
	l.list(root, nil)
	return l.lines
}

type leafLister struct {
	lines  []line
	inside map[*ksy.Type]bool
	steps  int
}

func (l *leafLister) list(t *ksy.Type, outer []string) {
	if l.inside[t] || len(outer) >= maxPathSteps || len(strings.Join(outer, ".")) > maxLineLength {
		return
	}
	l.inside[t] = true
	defer delete(l.inside, t)
	for _, a := range shown(t) {
		kind, list := a.Holds()
		path := append(slices.Clip(outer), a.ID)
		if list {
			path = append(path, each)
		}
		if l.steps += len(path) * (1 + len(a.Cases)); l.steps > maxSteps {
			return
		}
		if a.ID == "" {
			continue
		}
		for _, inner := range a.Types() {
			l.list(inner, path)
		}
		if kind != value.Struct && kind != value.Stream {
			l.lines = append(l.lines, line{name: strings.Join(path, "."), path: path})
		}
	}
}
