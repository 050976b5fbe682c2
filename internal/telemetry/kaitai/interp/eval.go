package interp

import (
	"errors"
	"strings"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/expr"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// ErrRefused is the cause when an expression divides by a written 0, which is
// how SatNOGS's definitions say that a frame is not theirs.
var ErrRefused = errors.New("the definition refuses this frame, by dividing by zero")

func (m *Machine) eval(n *expr.Node) (v value.Value) {
	if n.Op == expr.Constant {
		m.Spend(1)
		return n.Value
	}
	if m.descend() {
		v = m.evalOp(n)
	}
	m.depth--
	return v
}

func (m *Machine) evalOp(n *expr.Node) value.Value {
	switch n.Op {
	case expr.OwnMember:
		return m.present(n.Name, m.Get(m.self, m.self.Type.Members[n.Slot]))
	case expr.Name:
		return m.name(n.Name)
	case expr.Member:
		return m.member(n)
	case expr.Binary:
		return m.binary(n)
	case expr.Not:
		return value.OfBool(!m.truth(n.Args[0]))
	case expr.And, expr.Or:
		decisive := n.Op == expr.Or
		for _, arg := range n.Args {
			if m.truth(arg) == decisive || m.Err != nil {
				return value.OfBool(decisive)
			}
		}
		return value.OfBool(!decisive)
	case expr.Choice:
		if m.truth(n.Args[0]) {
			return m.eval(n.Args[1])
		}
		return m.eval(n.Args[2])
	case expr.Index:
		return m.itemAt(m.eval(n.Args[0]), m.integer(n.Args[1]))
	case expr.List:
		return value.OfList(new(m.evalAll(n.Args)))
	case expr.Format:
		return m.format(n.Args)
	case expr.Cast:
		return m.cast(m.eval(n.Args[0]), n.Name)
	case expr.DecodeText:
		if v := m.eval(n.Args[0]); v.Kind == value.Bytes {
			return m.decodeText(n.Encoding, v.Bytes())
		}
		return m.failf("only bytes can be decoded as text")
	}
	return m.failf("the expression has not been checked")
}

func (m *Machine) evalAll(nodes []*expr.Node) []value.Value {
	if !m.Spend(len(nodes)) {
		return nil
	}
	values := m.values.take(len(nodes))
	for i, n := range nodes {
		values[i] = m.eval(n)
	}
	return values
}

// truth takes an instance whose condition is false for false, as Python does.
func (m *Machine) truth(n *expr.Node) bool {
	v := m.eval(n)
	if v.Kind != value.Bool && !v.Missing() {
		m.failf("expected a boolean, and got %v", v.Kind)
	}
	return v.True()
}

func (m *Machine) integer(n *expr.Node) int64 {
	v := m.eval(n)
	i, ok := v.Int64()
	if !ok {
		m.failf("expected an integer of up to 64 bits, and got %s", v.Brief())
		return 0
	}
	return i
}

// count evaluates a size or a position.
func (m *Machine) count(n *expr.Node) int64 {
	i := m.integer(n)
	if i < 0 {
		m.failf("%w: a size or position comes to %d", ErrShort, i)
	}
	return max(i, 0)
}

func (m *Machine) binary(n *expr.Node) value.Value {
	if Refuses(n) {
		return m.fail(ErrRefused)
	}
	a, b := m.eval(n.Args[0]), m.eval(n.Args[1])
	if !m.SpendBytes(a.Size() + b.Size()) {
		return value.Value{}
	}
	return m.check(n.Operator.Apply(a, b))
}

// Refuses reports whether n is a division by a written 0.
func Refuses(n *expr.Node) bool {
	if n.Op != expr.Binary || n.Operator != value.Divide {
		return false
	}
	divisor, written := n.Args[1].Value.Int64()
	return written && divisor == 0
}

func (m *Machine) format(parts []*expr.Node) value.Value {
	var text strings.Builder
	for _, part := range m.evalAll(parts) {
		if m.SpendBytes(4 * part.Size()) {
			text.WriteString(part.Text())
		}
	}
	return value.OfStr(text.String())
}

// cast changes a value only between bytes and a list of them. Any other cast
// is for the checker.
func (m *Machine) cast(v value.Value, to string) value.Value {
	switch {
	case v.Kind == value.List && to == "bytes" && m.Spend(len(v.Items())):
		data := make([]byte, len(v.Items()))
		for i, item := range v.Items() {
			n, ok := item.Int64()
			if !ok || n < 0 || n > 0xFF {
				return m.failf("%s is not a byte", item.Brief())
			}
			data[i] = byte(n)
		}
		return value.OfBytes(data)
	case v.Kind == value.Bytes && strings.HasSuffix(to, "[]") && m.Spend(v.Size()):
		items := make([]value.Value, v.Size())
		for i, b := range v.Bytes() {
			items[i] = value.OfInt(int64(b))
		}
		return value.OfList(&items)
	}
	return v
}
