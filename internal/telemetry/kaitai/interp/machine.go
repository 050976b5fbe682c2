// Package interp applies a checked definition to one frame.
package interp

import (
	"cmp"
	"errors"
	"fmt"
	"sync"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// One budget bounds loops, time and memory together. A step is an attribute
// read, a node of an expression, or stepBytes made or scanned. No clock is
// involved, so a frame fares the same on a slow machine.
const (
	maxSteps  = 250_000
	stepBytes = 16
	maxDepth  = 1000 // of structures and expressions together
)

// Causes that a caller may want to tell apart.
var (
	ErrShort   = errors.New("the frame is too short")
	ErrInvalid = errors.New("not valid")
	ErrLimit   = errors.New("the frame takes too much work to decode")
)

// A Machine holds one frame's tree. Its methods keep the first error in Err,
// and then return Absent values until that is cleared.
type Machine struct {
	Err error

	file         ksy.Place // for an error outside any attribute
	steps, depth int
	scope

	values  arena[value.Value]
	structs arena[Struct]
	streams arena[stream]
}

// A scope is where the machine is in the definition and in the tree.
type scope struct {
	self  *Struct
	attr  *ksy.Attr
	item  value.Value // "_"
	index int         // "_index"
}

// A Struct is a type applied to some bytes.
type Struct struct {
	Type *ksy.Type

	slots        []value.Value // for each of Type.Members, and then of its runs
	parent, root *Struct
	io           *stream
	order        ksy.Order // what Calculated came to
}

// AsStruct returns v's structure, or nil if v is something else.
func AsStruct(v value.Value) *Struct {
	s, _ := v.Ref().(*Struct)
	return s
}

var machines = sync.Pool{New: func() any { return new(Machine) }}

// Parse reads the seq of t from frame, which it never changes. Instances are
// left until they are asked for. The caller must Release the machine.
func Parse(t *ksy.Type, frame []byte) (m *Machine, root value.Value) {
	m = machines.Get().(*Machine)
	m.file = ksy.Place{File: t.File}
	s := m.newStruct(t, m.newStream(frame))
	s.root = s
	m.readStruct(s)
	return m, value.OfRef(value.Struct, s)
}

// Release gives the machine's memory to the next frame, after which no
// structure or list of this one may be used.
func (m *Machine) Release() {
	*m = Machine{values: m.values.reset(), structs: m.structs.reset(), streams: m.streams.reset()}
	machines.Put(m)
}

// A failure names the attribute at fault. It is formatted only if it is read.
type failure struct {
	id    string
	cause error
}

func (f failure) Error() string { return f.id + ": " + f.cause.Error() }
func (f failure) Unwrap() error { return f.cause }

// fail notes err, if it is an error, at the attribute being read.
func (m *Machine) fail(err error) value.Value {
	if err == nil || m.Err != nil {
		return value.Value{}
	}
	at := m.file
	if m.attr != nil {
		at, err = m.attr.Place, failure{cmp.Or(m.attr.ID, "an entry with no id"), err}
	}
	m.Err = &ksy.Error{Place: at, Cause: err}
	return value.Value{}
}

func (m *Machine) failf(format string, args ...any) value.Value {
	if m.Err != nil {
		return value.Value{}
	}
	return m.fail(fmt.Errorf(format, args...))
}

// check passes on the result of a function that can fail.
func (m *Machine) check(v value.Value, err error) value.Value {
	if err != nil {
		return m.fail(err)
	}
	return v
}

// Spend takes steps from the budget, and reports whether work may go on.
func (m *Machine) Spend(steps int) bool {
	if m.steps += steps; m.steps > maxSteps {
		m.fail(ErrLimit)
	}
	return m.Err == nil
}

// SpendBytes is Spend for making or scanning n bytes.
func (m *Machine) SpendBytes(n int) bool { return m.Spend(n / stepBytes) }

// descend is Spend for a step that goes deeper. The caller then lowers depth.
func (m *Machine) descend() bool {
	if m.depth++; m.depth > maxDepth {
		m.failf("%w: it nests over %d deep", ErrLimit, maxDepth)
	}
	return m.Spend(1)
}

// An arena hands out zeroed memory that is reused for the next frame.
type arena[T any] []T

func (a *arena[T]) take(n int) []T {
	if len(*a)+n > cap(*a) {
		*a = make([]T, 0, max(n, 16, min(2*cap(*a), 4096)))
	}
	start := len(*a)
	*a = (*a)[:start+n]
	return (*a)[start : start+n : start+n]
}

func (a arena[T]) reset() arena[T] {
	clear(a)
	return a[:0]
}
