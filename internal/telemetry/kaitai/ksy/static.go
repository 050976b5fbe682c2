package ksy

import (
	"strings"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// unknown is the kind of what only a frame can settle, such as a switch among
// unlike types. It fits anywhere, and the interpreter checks it again.
const unknown = value.Absent

// A static is what is known of a value before any frame is read.
type static struct {
	kind value.Kind
	typ  *Type   // of a Struct, if known
	enum *Enum   // of an Enum
	item *static // of a List
	attr *Attr   // that the expression names, for _sizeof
}

func listOf(item static) static { return static{kind: value.List, item: &item} }

func (s static) is(kind value.Kind) bool { return s.kind == kind || s.kind == unknown }

func (s static) numeric() bool { return s.is(value.Int) || s.is(value.Float) }

// fits reports whether the two can be compared, or one passed for the other.
func (s static) fits(other static) bool {
	return s.kind == unknown || other.kind == unknown || s.numeric() && other.numeric() ||
		s.kind == other.kind && s.enum == other.enum
}

// combine returns what is known of a value that is any one of several.
func combine(all ...static) static {
	if len(all) == 0 {
		return static{}
	}
	s := all[0]
	s.attr = nil
	for _, other := range all[1:] {
		switch {
		case s.kind == unknown || other.kind == unknown || !s.fits(other):
			return static{}
		case s.kind != other.kind:
			s.kind = value.Float
		case s.typ != other.typ:
			s.typ = nil
		case s.kind == value.List && s.item != other.item:
			s = listOf(static{})
		}
	}
	return s
}

func (r *Reading) static() static {
	switch {
	case r.Form == Bits && r.Width == 1:
		return static{kind: value.Bool}
	case r.Form == Float:
		return static{kind: value.Float}
	case r.Form <= Bits:
		return static{kind: value.Int}
	case r.Form == Raw:
		return static{kind: value.Bytes}
	case r.Form == Text:
		return static{kind: value.Str}
	}
	return static{kind: value.Struct, typ: r.Type}
}

// named returns the type that a cast or a parameter names.
func (l *loader) named(from *Type, name string, at Place) static {
	if item, _, ok := strings.Cut(name, "[]"); ok {
		return listOf(l.named(from, item, at))
	}
	switch name {
	case "any":
		return static{}
	case "bytes", "":
		return static{kind: value.Bytes}
	case "bool":
		return static{kind: value.Bool}
	case "struct":
		return static{kind: value.Struct}
	case "io":
		return static{kind: value.Stream}
	}
	var r Reading
	if r.Form, r.Width, _ = builtInType(name); r.Form == User {
		r.Type = l.findType(from, name, at)
	}
	return r.static()
}

// Holds returns the kind of the attribute's value, or of its items if it is a
// list. The kind is Absent where it depends on the frame.
func (a *Attr) Holds() (kind value.Kind, list bool) {
	if a.static.kind == value.List {
		return a.static.item.kind, true
	}
	return a.static.kind, false
}
