package ksy

import (
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/expr"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// varies is the size of what depends on the frame, or is larger than any frame.
// Sizes are capped at it, so their sums and products cannot overflow.
const varies int64 = 1 << 31

func (s scope) sizeof(n *expr.Node) static {
	var r Reading
	if r.Form, r.Width, _ = builtInType(n.Name); r.Form == User {
		if r.Type = s.findType(s.self, n.Name, s.at); r.Type == nil {
			return static{}
		}
	}
	if n.Op == expr.BitSizeof {
		return s.sizeConstant(n, s.readingBits(&r), 1)
	}
	return s.sizeConstant(n, s.readingBits(&r), 8)
}

// sizeConstant replaces n by a size, in units of so many bits.
func (s scope) sizeConstant(n *expr.Node, bits, unit int64) static {
	if bits == varies {
		return s.refuse("this has no fixed size; _io.pos gives how much has been read")
	}
	*n = *expr.Of(value.OfInt((bits + unit - 1) / unit))
	return static{kind: value.Int}
}

func (l *loader) typeBits(t *Type) int64 {
	if t.bits == nil {
		t.bits = new(varies) // what a type that contains itself finds
		if l.depth++; l.depth <= maxDepth {
			var sum int64
			for _, a := range t.Seq {
				sum = min(sum+l.attrBits(a), varies)
			}
			*t.bits = sum
		}
		l.depth--
	}
	return *t.bits
}

func (l *loader) attrBits(a *Attr) int64 {
	bits := varies
	switch {
	case a.If != nil || a.SizeEOS:
	case a.Size != nil:
		bits = min(8*constant(a.Size), varies)
	case a.SwitchOn == nil && a.Default != nil:
		bits = l.readingBits(a.Default)
	}
	if a.Repeat != Once {
		bits = min(bits*constant(a.Count), varies)
	}
	return bits
}

func (l *loader) readingBits(r *Reading) int64 {
	switch {
	case r.Form == Bits:
		return int64(r.Width)
	case r.Form < Bits:
		return 8 * int64(r.Width)
	case r.Form == User && r.Terminator == nil:
		return l.typeBits(r.Type)
	}
	return varies
}

func constant(n *expr.Node) int64 {
	if n != nil {
		if count, ok := n.Value.Int64(); ok && count >= 0 {
			return min(count, varies)
		}
	}
	return varies
}
