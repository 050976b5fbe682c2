// Package expr parses Kaitai's expressions into trees.
package expr

import (
	"errors"
	"fmt"
	"strings"

	"github.com/alecthomas/participle/v2"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

const (
	maxLength   = 16 << 10
	maxBrackets = 1000 // and question marks; each can take the parser a level deeper
)

// An Op is what a Node does.
type Op uint8

// The operations, each with the fields that it uses.
const (
	Constant   Op = iota // Value
	Name                 // Name
	EnumLabel            // Name, as in animal::cat
	Sizeof               // sizeof<Name>
	BitSizeof            // bitsizeof<Name>
	List                 // [Args...]
	Format               // an f-string, whose parts are Args
	Member               // Args[0].Name(Args[1:]...)
	Index                // Args[0][Args[1]]
	Cast                 // Args[0].as<Name>
	Binary               // Args[0] Operator Args[1]
	Not                  // not Args[0]
	And                  // all of Args
	Or                   // any of Args
	Choice               // Args[0] ? Args[1] : Args[2]
	OwnMember            // the member at Slot of the structure being read
	DecodeText           // Args[0] as text in Encoding
)

// A Node is an expression. Checking a definition rewrites its nodes: it turns
// EnumLabel and the two sizes into Constant, and makes OwnMember and DecodeText.
type Node struct {
	Op       Op
	Operator value.Operator
	Slot     int
	Name     string
	Args     []*Node
	Value    value.Value
	Encoding *value.Encoding
}

// Of makes a Constant.
func Of(v value.Value) *Node { return &Node{Op: Constant, Value: v} }

// Operation makes a Binary.
func Operation(op value.Operator, a, b *Node) *Node {
	return &Node{Op: Binary, Operator: op, Args: []*Node{a, b}}
}

// Parse reads one expression.
func Parse(text string) (*Node, error) {
	// Most expressions are a bare size or case, which needs no parser.
	if text != "" && text[0] >= '0' && text[0] <= '9' {
		if n, err := integer(text); err == nil {
			return Of(n), nil
		}
	}
	brackets := strings.Count(text, "(") + strings.Count(text, "[") + strings.Count(text, "?")
	if len(text) > maxLength || brackets > maxBrackets {
		return nil, errors.New("the expression is too long; split it among several instances")
	}
	p, err := parser()
	if err != nil {
		return nil, err
	}
	parsed, err := p.ParseString("", text)
	if err != nil {
		return nil, syntaxError(text, err)
	}
	var b builder
	return b.expression(parsed), b.err
}

// ParseCall reads a name and any arguments, as in "xor(0x15)".
func ParseCall(text string) (name string, args []*Node, err error) {
	name, rest, found := strings.Cut(text, "(")
	if name = strings.TrimSpace(name); !found {
		return name, nil, nil
	}
	call, err := Parse("_.call(" + rest)
	if err != nil || call.Op != Member || call.Args[0].Op != Name {
		return name, nil, fmt.Errorf("cannot read the arguments in %.80q", text)
	}
	return name, call.Args[1:], nil
}

func syntaxError(text string, err error) error {
	var placed participle.Error
	if !errors.As(err, &placed) {
		return err
	}
	place, hint := "its end", ""
	if offset := placed.Position().Offset; offset < len(text) {
		place = fmt.Sprintf("%.20q", text[offset:])
	}
	if strings.Contains(text, "&&") || strings.Contains(text, "||") {
		hint = `; write "and" for &&, and "or" for ||`
	}
	return fmt.Errorf("cannot read the expression %.80q at %s%s", text, place, hint)
}
