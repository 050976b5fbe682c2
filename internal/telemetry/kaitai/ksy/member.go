package ksy

import (
	"strings"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/expr"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// member checks what follows a dot: a structure's member, or a method.
func (s scope) member(n *expr.Node) static {
	of, args := s.infer(n.Args[0]), n.Args[1:]
	switch {
	case n.Name == "_sizeof" && of.attr != nil:
		return s.sizeConstant(n, s.attrBits(of.attr), 8)
	case of.kind == value.Struct && len(args) == 0:
		return s.structMember(n, of.typ)
	case n.Name == "to_s" && of.is(value.Bytes) && len(args) == 1 && args[0].Value.Kind == value.Str:
		encoding, err := value.FindEncoding(args[0].Value.Str())
		if err != nil {
			return s.refuse("%w", err)
		}
		n.Op, n.Encoding = expr.DecodeText, encoding
		return static{kind: value.Str}
	}
	kind, ok := Method(of.kind, n.Name, len(args))
	switch {
	case n.Name == "to_s" && of.kind == value.Bytes:
		return s.refuse(`to_s needs the name of an encoding, as in to_s("ASCII")`)
	case !ok && of.kind != unknown:
		return s.refuse("there is no method %q for %v that takes %d arguments", n.Name, of.kind, len(args))
	}
	for _, arg := range args {
		s.want(arg, value.Int)
	}
	if !ok || kind == unknown {
		return s.itemOf(of)
	}
	return static{kind: kind}
}

// Method reports whether values of a kind have a method that takes that many
// integers, and gives the kind of its result: Absent for one of their items.
func Method(of value.Kind, name string, args int) (result value.Kind, ok bool) {
	items := of == value.List || of == value.Bytes
	switch name {
	case "to_i":
		if of == value.Str {
			return value.Int, args <= 1
		}
		result, ok = value.Int, of == value.Int || of == value.Float || of == value.Bool || of == value.Enum
	case "substring":
		return value.Str, of == value.Str && args == 2
	case "to_s":
		result, ok = value.Str, of == value.Int
	case "reverse":
		result, ok = value.Str, of == value.Str
	case "length":
		result, ok = value.Int, items || of == value.Str
	case "size":
		result, ok = value.Int, items || of == value.Stream
	case "first", "last", "min", "max":
		result, ok = unknown, items
	case "pos":
		result, ok = value.Int, of == value.Stream
	case "eof":
		result, ok = value.Bool, of == value.Stream
	}
	return result, ok && args == 0
}

// structMember checks a name in t, which is nil if it can be one of several types.
func (s scope) structMember(n *expr.Node, t *Type) static {
	switch {
	case n.Name == "_io":
		return static{kind: value.Stream}
	case t == nil:
		return static{}
	case n.Name == "_root":
		return static{kind: value.Struct, typ: t.Top}
	case n.Name == "_parent":
		parent := static{kind: value.Struct}
		if len(t.parents) == 1 {
			for only := range t.parents {
				parent.typ = only
			}
		}
		return parent
	case n.Name == "_sizeof":
		return s.sizeConstant(n, s.typeBits(t), 8)
	}
	if a := t.ByName[n.Name]; a != nil {
		return s.staticOf(a)
	}
	if n.Op == expr.Name && n.Name != strings.ToLower(n.Name) {
		return s.refuse(`%.80s is taken for a name; as text it needs two pairs of quotes: '"%.80[1]s"'`, n.Name)
	}
	return s.refuse("%s has no member %.80q", t.Name, n.Name)
}
