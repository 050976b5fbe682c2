// Package value holds what a Kaitai expression can yield, and calculates as
// Kaitai's Python target does: integers do not overflow, and division floors.
package value

import (
	"bytes"
	"cmp"
	"math"
	"math/big"
)

// A Kind is what sort of thing a Value is.
type Kind uint8

// The kinds of value.
const (
	Absent Kind = iota // not read, or not read yet
	Null               // an instance whose condition is false
	Bool
	Int
	Float
	Str
	Bytes
	Enum
	List
	Struct
	Stream
)

func (k Kind) String() string {
	return [...]string{
		"nothing", "nothing", "a boolean", "an integer", "a float", "a string", "bytes",
		"an enum", "a list", "a structure", "a stream",
	}[k]
}

// A Value is immutable. Its accessors return zero for a value of another kind.
type Value struct {
	Kind Kind
	bits int64 // of a Bool, a Float, or an Int that fits
	ref  any   // anything else, and the *big.Int of an Int that does not
}

// A Label is one member of an enum.
type Label struct {
	Name   string
	Number Value
}

// OfInt makes an Int.
func OfInt(n int64) Value { return Value{Kind: Int, bits: n} }

// OfUint makes an Int.
func OfUint(n uint64) Value {
	if n > math.MaxInt64 {
		return OfBig(new(big.Int).SetUint64(n))
	}
	return OfInt(int64(n))
}

// OfBig makes an Int, which may keep n.
func OfBig(n *big.Int) Value {
	if n.IsInt64() {
		return OfInt(n.Int64())
	}
	return Value{Kind: Int, ref: n}
}

// OfFloat makes a Float.
func OfFloat(f float64) Value { return Value{Kind: Float, bits: int64(math.Float64bits(f))} }

// OfBool makes a Bool.
func OfBool(b bool) Value {
	if b {
		return Value{Kind: Bool, bits: 1}
	}
	return Value{Kind: Bool}
}

// OfStr makes a Str.
func OfStr(s string) Value { return Value{Kind: Str, ref: s} }

// OfBytes makes Bytes, which keep b.
func OfBytes(b []byte) Value { return Value{Kind: Bytes, ref: b} }

// OfLabel makes an Enum.
func OfLabel(l *Label) Value { return Value{Kind: Enum, ref: l} }

// OfList makes a List. It takes a pointer, since expressions can see a list
// that is still being read.
func OfList(items *[]Value) Value { return Value{Kind: List, ref: items} }

// OfRef makes a Struct or a Stream, whose contents are the interpreter's.
func OfRef(kind Kind, ref any) Value { return Value{Kind: kind, ref: ref} }

// Ref returns what OfRef was given.
func (v Value) Ref() any { return v.ref }

// Missing reports whether v is Absent or Null.
func (v Value) Missing() bool { return v.Kind <= Null }

// True reports whether v is the Bool true.
func (v Value) True() bool { return v.Kind == Bool && v.bits != 0 }

// Int64 returns an Int, if it fits.
func (v Value) Int64() (int64, bool) { return v.bits, v.Kind == Int && v.ref == nil }

// Big returns an Int of any size, which must not be changed.
func (v Value) Big() *big.Int {
	if n, ok := v.ref.(*big.Int); ok {
		return n
	}
	return big.NewInt(v.bits)
}

// Float returns a Float, or the nearest to an Int.
func (v Value) Float() float64 {
	if v.Kind == Float {
		return math.Float64frombits(uint64(v.bits))
	}
	if n, ok := v.ref.(*big.Int); ok {
		f, _ := n.Float64()
		return f
	}
	return float64(v.bits)
}

// Str returns a Str.
func (v Value) Str() string { s, _ := v.ref.(string); return s }

// Bytes returns Bytes, which must not be changed.
func (v Value) Bytes() []byte { b, _ := v.ref.([]byte); return b }

// Label returns an Enum's label.
func (v Value) Label() *Label { l, _ := v.ref.(*Label); return l }

// Items returns a List's items.
func (v Value) Items() []Value {
	if items, ok := v.ref.(*[]Value); ok {
		return *items
	}
	return nil
}

// Size is about how many bytes an operation on the whole of v must touch.
func (v Value) Size() int {
	switch ref := v.ref.(type) {
	case string:
		return len(ref)
	case []byte:
		return len(ref)
	case *big.Int:
		return ref.BitLen() // more than its bytes, since arithmetic on it is slow
	}
	return 0
}

// Number turns an Enum or a Bool into its Int, and leaves the rest alone.
func (v Value) Number() Value {
	switch v.Kind {
	case Enum:
		return v.Label().Number
	case Bool:
		return OfInt(v.bits)
	}
	return v
}

func (v Value) numeric() bool { return v.Kind == Int || v.Kind == Float }

// Compare orders two numbers, strings or runs of bytes. Other pairs have no
// order, and nor has NaN.
func Compare(a, b Value) (order int, ordered bool) {
	a, b = a.Number(), b.Number()
	switch {
	case a.Kind == Int && b.Kind == Int:
		if a.ref == nil && b.ref == nil {
			return cmp.Compare(a.bits, b.bits), true
		}
		return a.Big().Cmp(b.Big()), true
	case a.numeric() && b.numeric():
		return cmp.Compare(a.Float(), b.Float()), !math.IsNaN(a.Float()) && !math.IsNaN(b.Float())
	case a.Kind == Str && b.Kind == Str:
		return cmp.Compare(a.Str(), b.Str()), true
	case a.Kind == Bytes && b.Kind == Bytes:
		return bytes.Compare(a.Bytes(), b.Bytes()), true
	}
	return 0, false
}

// Equal reports whether Compare finds no difference.
func Equal(a, b Value) bool {
	order, ordered := Compare(a, b)
	return ordered && order == 0
}
