package ksy

import (
	"strings"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/expr"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// infer checks an expression and returns what it yields. It rewrites the nodes
// whose meaning is now known, so that no frame has to work that out.
func (s scope) infer(n *expr.Node) static {
	s.depth++
	defer func() { s.depth-- }()
	if s.depth > maxDepth {
		s.refuse("expressions and the instances that they name are nested over %d deep", maxDepth)
	}
	if s.err != nil {
		return static{}
	}
	switch n.Op {
	case expr.Name:
		return s.name(n)
	case expr.EnumLabel:
		return s.enumLabel(n)
	case expr.Sizeof, expr.BitSizeof:
		return s.sizeof(n)
	case expr.List:
		return s.list(n)
	case expr.Format:
		s.inferAll(n.Args)
		return static{kind: value.Str}
	case expr.Member:
		return s.member(n)
	case expr.Index:
		return s.index(n)
	case expr.Cast:
		s.infer(n.Args[0])
		return s.named(s.self, n.Name, s.at)
	case expr.Binary:
		return s.binary(n)
	case expr.Not, expr.And, expr.Or:
		for _, arg := range n.Args {
			s.want(arg, value.Bool)
		}
		return static{kind: value.Bool}
	case expr.Choice:
		s.want(n.Args[0], value.Bool)
		return combine(s.inferAll(n.Args[1:])...)
	}
	return static{kind: n.Value.Kind}
}

func (s scope) inferAll(nodes []*expr.Node) []static {
	all := make([]static, len(nodes))
	for i, n := range nodes {
		all[i] = s.infer(n)
	}
	return all
}

func (s scope) name(n *expr.Node) static {
	switch {
	case n.Name == "_" && s.item != nil:
		return *s.item
	case n.Name == "_index":
		return static{kind: value.Int}
	}
	if a := s.self.ByName[n.Name]; a != nil {
		n.Op, n.Slot = expr.OwnMember, a.Slot
	}
	return s.structMember(n, s.self)
}

func (s scope) enumLabel(n *expr.Node) static {
	cut := strings.LastIndex(n.Name, "::")
	enum := s.findEnum(s.self, n.Name[:cut], s.at)
	label := enum.byName[n.Name[cut+2:]]
	if label == nil {
		return s.refuse("the enum %s has no member %q", enum.name, n.Name[cut+2:])
	}
	*n = *expr.Of(value.OfLabel(label))
	return static{kind: value.Enum, enum: enum}
}

// list makes bytes of a list whose items are all written as numbers from 0 to 255.
func (s scope) list(n *expr.Node) static {
	items := s.inferAll(n.Args)
	data := []byte{}
	for _, arg := range n.Args {
		b, ok := arg.Value.Int64()
		if !ok || b < 0 || b > 0xFF {
			return listOf(combine(items...))
		}
		data = append(data, byte(b))
	}
	*n = *expr.Of(value.OfBytes(data))
	return static{kind: value.Bytes}
}

func (s scope) index(n *expr.Node) static {
	s.want(n.Args[1], value.Int)
	return s.itemOf(s.infer(n.Args[0]))
}

func (s scope) itemOf(whole static) static {
	switch whole.kind {
	case value.List:
		return *whole.item
	case value.Bytes:
		return static{kind: value.Int}
	case unknown:
		return static{}
	}
	return s.refuse("%v has no items", whole.kind)
}

func (s scope) binary(n *expr.Node) static {
	op, a, b := n.Operator, s.infer(n.Args[0]), s.infer(n.Args[1])
	switch {
	case op.Compares():
		ordered := a.numeric() || a.kind == value.Str || a.kind == value.Bytes
		if a.fits(b) && (ordered || op == value.Equals || op == value.Differs) && a.kind < value.List {
			return static{kind: value.Bool}
		}
	case op.Bitwise():
		if a.is(value.Int) && b.is(value.Int) {
			return static{kind: value.Int}
		}
	case a.numeric() && b.numeric():
		// The types decide whether to floor, so raw.as<f8> / 2 keeps its half.
		if op == value.Divide && (a.kind == value.Float || b.kind == value.Float) {
			n.Operator = value.DivideFloat
		}
		return combine(a, b)
	case op == value.Add && a.is(value.Str) && b.is(value.Str):
		return static{kind: value.Str}
	}
	return s.refuse("%w", op.Mismatch(a.kind, b.kind))
}
