package expr

import (
	"strings"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// A builder turns what the grammar matched into nodes, and keeps the first error.
type builder struct{ err error }

func (b *builder) note(err error) {
	if b.err == nil {
		b.err = err
	}
}

// notPrecedence puts "not" between "and" and the comparisons.
const notPrecedence = 3

// infix returns the node for an operator, and how tightly it binds.
func infix(symbol string) (node Node, precedence int) {
	switch symbol {
	case "or":
		return Node{Op: Or}, 1
	case "and":
		return Node{Op: And}, 2
	}
	op := value.Add
	for op.String() != symbol {
		op++
	}
	switch op {
	case value.BitOr:
		precedence = 5
	case value.BitXor:
		precedence = 6
	case value.BitAnd:
		precedence = 7
	case value.ShiftLeft, value.ShiftRight:
		precedence = 8
	case value.Add, value.Subtract:
		precedence = 9
	case value.Multiply, value.Divide, value.Modulo:
		precedence = 10
	default:
		precedence = 4
	}
	return Node{Op: Binary, Operator: op}, precedence
}

func (b *builder) expression(e *expression) *Node {
	node := b.nest(e.First, &e.Rest, 0)
	if e.Then != nil {
		return &Node{Op: Choice, Args: []*Node{node, b.expression(e.Then), b.expression(e.Else)}}
	}
	return node
}

// nest joins first to as many of the rest as bind tighter than floor.
func (b *builder) nest(first *operand, rest *[]*operation, floor int) *Node {
	var left *Node
	if len(first.Nots) > 0 {
		first.Nots = first.Nots[1:]
		left = &Node{Op: Not, Args: []*Node{b.nest(first, rest, notPrecedence)}}
	} else {
		left = b.operand(first)
	}
	for len(*rest) > 0 {
		next := (*rest)[0]
		node, precedence := infix(next.Operator)
		if precedence <= floor {
			break
		}
		*rest = (*rest)[1:]
		node.Args = []*Node{left, b.nest(next.Operand, rest, precedence)}
		left = &node
	}
	return left
}

func (b *builder) operand(o *operand) *Node {
	node := b.atom(o.Atom)
	for _, s := range o.Suffixes {
		switch {
		case s.Index != nil:
			node = &Node{Op: Index, Args: []*Node{node, b.expression(s.Index)}}
		case s.Cast != "":
			node = &Node{Op: Cast, Name: inAngles(s.Cast), Args: []*Node{node}}
		default:
			node = &Node{Op: Member, Name: s.Member, Args: append([]*Node{node}, b.expressions(s.Args)...)}
		}
	}
	minusOne := Of(value.OfInt(-1))
	for i := len(o.Signs) - 1; i >= 0; i-- {
		switch o.Signs[i] {
		case "-":
			node = Operation(value.Multiply, minusOne, node)
		case "~":
			node = Operation(value.BitXor, minusOne, node)
		}
	}
	return node
}

func (b *builder) expressions(list []*expression) []*Node {
	nodes := make([]*Node, len(list))
	for i, e := range list {
		nodes[i] = b.expression(e)
	}
	return nodes
}

// inAngles returns the type in a token such as ".as<a::b>".
func inAngles(token string) string {
	_, name, _ := strings.Cut(token[:len(token)-1], "<")
	return strings.Join(strings.Fields(name), "")
}
