// Package ksy reads a Kaitai Struct definition and its imports, and checks
// them. What it returns is never changed again, so goroutines may share it.
//
// Reading (types.go, attr.go, reading.go) turns the YAML into the types below.
// Linking (link.go) finds the types and enums that they name. Checking
// (check.go, infer.go, member.go) works out what every expression yields.
package ksy

import (
	"fmt"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/expr"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/process"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// A Place is where something is written. Line is 0 for a file as a whole.
type Place struct {
	File string
	Line int
}

// An Error is a fault in a definition, or where a frame failed to fit it.
type Error struct {
	Place
	Cause error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Cause)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Cause)
}

func (e *Error) Unwrap() error { return e.Cause }

// A Type is a structure: a whole file, or an entry under "types".
type Type struct {
	Place
	Name     string
	Doc      string
	DocPlace Place // of its first line
	Top      *Type // the type of the whole file

	// Members has Params, then Seq, then the instances. Each is at its Slot.
	Members     []*Attr
	Params, Seq []*Attr
	ByName      map[string]*Attr
	Runs        int

	Order       Order
	OrderSwitch *OrderSwitch

	outer    *Type
	types    map[string]*Type
	enums    map[string]*Enum
	bitOrder Order
	encoding *value.Encoding
	parents  map[*Type]bool // what _parent can be; a nil key stands for anything
	bits     *int64         // its size, once known
}

// An Order is an endianness.
type Order uint8

// The orders.
const (
	NoOrder Order = iota
	BigEndian
	LittleEndian
	Calculated // by the OrderSwitch of this type, or of one around it
)

// An OrderSwitch chooses a type's byte order from the data.
type OrderSwitch struct {
	Place
	On      *expr.Node
	Matches []*expr.Node
	Orders  []Order // for each of Matches
	Default Order
}

// An Attr is a parameter, an entry of "seq", or an instance.
type Attr struct {
	Place
	ID       string // empty for an entry that is only skipped
	Slot     int
	Instance bool
	Plain    bool // a number, with no condition, repetition, enum or check

	Run       *Run // nil if it is in none
	RunOffset int  // in bytes

	If, Value, Pos, IO *expr.Node

	Repeat       Repeat
	Count, Until *expr.Node

	SwitchOn *expr.Node
	Cases    []Case
	Default  *Reading // the only reading, if there is no switch; nil if a switch has none

	Size                       *expr.Node
	SizeEOS                    bool
	Pad                        []byte // one byte, or none
	Include, Consume, EOSError bool
	Process                    process.Func
	ProcessArgs                []*expr.Node

	Parent   *expr.Node
	NoParent bool

	Enum   *Enum
	Valid  []*expr.Node // conditions on "_"
	InEnum bool

	owner     *Type
	lines     map[*expr.Node]int // of each expression
	enumName  string
	paramType string
	static    *static // once known
}

// Sized reports whether a key says how many bytes the attribute has.
func (a *Attr) Sized() bool { return a.Size != nil || a.SizeEOS }

// readings lists every way in which the attribute can be read.
func (a *Attr) readings() []*Reading {
	var all []*Reading
	for _, c := range a.Cases {
		all = append(all, c.Reading)
	}
	if a.Default != nil {
		all = append(all, a.Default)
	}
	return all
}

// Types lists the user types among the readings.
func (a *Attr) Types() []*Type {
	var types []*Type
	for _, r := range a.readings() {
		if r.Type != nil {
			types = append(types, r.Type)
		}
	}
	return types
}

// Repeat is how often an attribute is read.
type Repeat uint8

// The kinds of repetition.
const (
	Once Repeat = iota
	Counted
	ToEnd
	Until
)

// A Case is one branch of a switch.
type Case struct {
	Match   *expr.Node
	Reading *Reading
}

// A Reading is what "type" says.
type Reading struct {
	Form       Form
	Width      int   // of a number: in bits for Bits, else in bytes
	Order      Order // of a number
	Terminator []byte
	Encoding   *value.Encoding
	Type       *Type
	Args       []*expr.Node

	place    Place
	typeName string
}

// A Form is a family of types.
type Form uint8

// The forms; those up to Bits are numbers.
const (
	Unsigned Form = iota
	Signed
	Float
	Bits
	Raw
	Text
	User
)

// An Enum names integers.
type Enum struct {
	name     string
	byName   map[string]*value.Label
	byNumber map[string]*value.Label // in decimal, since a number can be of any size
}

// Label returns n's label, or n itself if it has none.
func (e *Enum) Label(n value.Value) value.Value {
	if label, ok := e.byNumber[n.Number().Text()]; ok {
		return value.OfLabel(label)
	}
	return n
}
