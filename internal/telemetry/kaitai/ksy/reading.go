package ksy

import (
	"bytes"
	"cmp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// readReadings reads the key "type", which may be a switch.
func (l *loader) readReadings(t *Type, a *Attr, m mapping) {
	common := Reading{Form: Raw, place: a.Place, Terminator: l.oneByte(m.get("terminator")), Encoding: t.encoding}
	if n := m.get("encoding"); n != nil {
		common.Encoding = l.encoding(n)
	}
	n := m.get("type")
	if n == nil || n.Kind != yaml.MappingNode {
		a.Default = l.reading(t, a, common, n)
		return
	}
	on, cases := l.switchParts(n)
	a.SwitchOn = l.expressionOf(a, on)
	for _, e := range cases {
		r := l.reading(t, a, common, e.value)
		if e.key.Value == "_" {
			a.Default = r
		} else {
			a.Cases = append(a.Cases, Case{l.expressionOf(a, e.key), r})
		}
	}
	if a.Default == nil && a.Sized() {
		a.Default = l.reading(t, a, common, nil)
	}
}

// reading reads the name of a type in n. With none, the attribute is bytes.
func (l *loader) reading(t *Type, a *Attr, common Reading, n *yaml.Node) *Reading {
	r := &common
	if n != nil {
		r.place = l.place(n)
		r.typeName, r.Args = l.call(n)
		r.Form, r.Width, r.Order = builtInType(r.typeName)
	}
	switch r.Form {
	case Unsigned, Signed, Float:
		if r.Order = cmp.Or(r.Order, t.Order); r.Width == 1 {
			r.Order = BigEndian
		}
		if r.Order == NoOrder {
			l.fail(r.place, `%s has no byte order; write %[1]sbe or %[1]sle, or put "endian" under meta`, r.typeName)
		}
	case Bits:
		if r.Order = cmp.Or(r.Order, t.bitOrder, BigEndian); r.Width > value.MaxBits {
			l.fail(r.place, `a bit field may have at most %d bits; use "size"`, value.MaxBits)
		}
	case Text:
		l.finishText(r)
	}
	needsEnd := r.Form == Raw || r.Form == Text || r.Form == User && a.Process != nil
	if needsEnd && !a.Sized() && r.Terminator == nil {
		l.fail(a.Place, `nothing says where this ends; `+
			`give it a "size", "size-eos" or "terminator", or a number's "type"`)
	}
	return r
}

func (l *loader) finishText(r *Reading) {
	if r.Encoding == nil {
		l.fail(r.place, `a string needs an encoding; add "encoding: ASCII" here or under meta`)
		return
	}
	if r.typeName == "strz" {
		if r.Terminator == nil {
			r.Terminator = []byte{0}
		}
		r.Terminator = bytes.Repeat(r.Terminator, r.Encoding.Unit)
	}
}

// builtInType reads a name such as "u2le" or "b12". Any other is a User type's.
func builtInType(name string) (form Form, width int, order Order) {
	if name == "str" || name == "strz" {
		return Text, 0, NoOrder
	}
	if bare, ok := strings.CutSuffix(name, "be"); ok {
		name, order = bare, BigEndian
	} else if bare, ok := strings.CutSuffix(name, "le"); ok {
		name, order = bare, LittleEndian
	}
	switch name {
	case "u1", "u2", "u4", "u8":
		return Unsigned, int(name[1] - '0'), order
	case "s1", "s2", "s4", "s8":
		return Signed, int(name[1] - '0'), order
	case "f4", "f8":
		return Float, int(name[1] - '0'), order
	}
	if digits, ok := strings.CutPrefix(name, "b"); ok {
		if n, err := strconv.ParseUint(digits, 10, 31); err == nil {
			return Bits, int(n), order
		}
	}
	return User, 0, NoOrder
}
