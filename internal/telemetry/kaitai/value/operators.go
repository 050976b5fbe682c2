package value

import (
	"errors"
	"fmt"
	"math"
	"math/big"
)

// MaxBits bounds the size of an integer.
const MaxBits = 4096

var (
	errZero  = errors.New("division by zero")
	errLarge = fmt.Errorf("an integer has over %d bits", MaxBits)
)

// An Operator stands between two values.
type Operator uint8

// The operators: first arithmetic, then those on bits, then comparisons.
const (
	Add Operator = iota
	Subtract
	Multiply
	Divide      // floors, if both sides are integers
	DivideFloat // never floors
	Modulo
	ShiftLeft
	ShiftRight
	BitAnd
	BitOr
	BitXor
	Equals
	Differs
	Less
	AtMost
	Greater
	AtLeast
)

func (op Operator) String() string {
	return [...]string{"+", "-", "*", "/", "/", "%", "<<", ">>", "&", "|", "^", "==", "!=", "<", "<=", ">", ">="}[op]
}

// Compares reports whether op yields a Bool.
func (op Operator) Compares() bool { return op >= Equals }

// Bitwise reports whether op takes only integers.
func (op Operator) Bitwise() bool { return op >= ShiftLeft && op <= BitXor }

// Mismatch is the error for operands that op does not take.
func (op Operator) Mismatch(a, b Kind) error {
	return fmt.Errorf("cannot apply %v to %v and %v", op, a, b)
}

// Apply calculates a op b.
func (op Operator) Apply(a, b Value) (Value, error) {
	switch {
	case op.Compares():
		return OfBool(op.compare(a, b)), nil
	case op == Add && a.Kind == Str && b.Kind == Str:
		return OfStr(a.Str() + b.Str()), nil
	case !a.numeric() || !b.numeric():
		return Value{}, op.Mismatch(a.Kind, b.Kind)
	case op >= Divide && op <= Modulo && b.Float() == 0:
		return Value{}, errZero
	case a.Kind == Float || b.Kind == Float || op == DivideFloat:
		if op.Bitwise() {
			return Value{}, op.Mismatch(a.Kind, b.Kind)
		}
		return OfFloat(op.onFloats(a.Float(), b.Float())), nil
	}
	if a.ref == nil && b.ref == nil {
		if n, fits := op.onInts(a.bits, b.bits); fits {
			return OfInt(n), nil
		}
	}
	return op.onBigInts(a.Big(), b.Big())
}

func (op Operator) compare(a, b Value) bool {
	order, ordered := Compare(a, b)
	switch {
	case !ordered:
		return op == Differs
	case order < 0:
		return op == Differs || op == Less || op == AtMost
	case order > 0:
		return op == Differs || op == Greater || op == AtLeast
	}
	return op == Equals || op == AtMost || op == AtLeast
}

func (op Operator) onFloats(a, b float64) float64 {
	switch op {
	case Add:
		return a + b
	case Subtract:
		return a - b
	case Multiply:
		return a * b
	case Modulo:
		rest := math.Mod(a, b)
		if rest != 0 && (rest < 0) != (b < 0) {
			rest += b
		}
		return rest
	}
	return a / b
}

// onInts is the quick way, and leaves to onBigInts whatever might overflow or
// need flooring.
func (op Operator) onInts(a, b int64) (n int64, fits bool) {
	switch op {
	case Add:
		return a + b, (a+b > a) == (b > 0)
	case Subtract:
		return a - b, (a-b < a) == (b > 0)
	case Multiply:
		return a * b, math.Abs(float64(a)*float64(b)) < 1<<62
	case Divide:
		return a / b, a >= 0 && b > 0
	case Modulo:
		return a % b, a >= 0 && b > 0
	case ShiftLeft:
		n = a << uint64(b)
		return n, b >= 0 && n>>uint64(b) == a
	case ShiftRight:
		return a >> uint64(b), b >= 0
	case BitAnd:
		return a & b, true
	case BitOr:
		return a | b, true
	}
	return a ^ b, true
}

func (op Operator) onBigInts(a, b *big.Int) (Value, error) {
	n := new(big.Int)
	switch op {
	case Add:
		n.Add(a, b)
	case Subtract:
		n.Sub(a, b)
	case Multiply:
		n.Mul(a, b)
	case Divide, Modulo:
		_, rest := n.QuoRem(a, b, new(big.Int))
		if rest.Sign() == -b.Sign() {
			n.Sub(n, big.NewInt(1))
			rest.Add(rest, b)
		}
		if op == Modulo {
			n = rest
		}
	case ShiftLeft, ShiftRight:
		if b.Sign() < 0 {
			return Value{}, errors.New("a shift by a negative count")
		}
		count := uint(MaxBits + 1)
		if b.IsInt64() && b.Int64() <= MaxBits {
			count = uint(b.Int64())
		}
		if op == ShiftLeft {
			n.Lsh(a, count)
		} else {
			n.Rsh(a, count)
		}
	case BitAnd:
		n.And(a, b)
	case BitOr:
		n.Or(a, b)
	case BitXor:
		n.Xor(a, b)
	}
	if n.BitLen() > MaxBits {
		return Value{}, errLarge
	}
	return OfBig(n), nil
}
