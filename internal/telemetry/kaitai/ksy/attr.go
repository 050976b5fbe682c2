package ksy

import (
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/expr"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/process"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

const attrKeys = "type size doc if enum encoding size-eos terminator repeat repeat-expr repeat-until valid contents " +
	"process pad-right include consume eos-error parent doc-ref"

func (l *loader) readParam(n *yaml.Node) *Attr {
	m := l.only(n, "id type enum doc doc-ref")
	return &Attr{
		Place: l.place(n), ID: l.identifier(m.get("id")),
		paramType: l.text(m.get("type")), enumName: l.text(m.get("enum")),
	}
}

func (l *loader) readSeqItem(t *Type, n *yaml.Node) *Attr {
	m := l.only(n, "id "+attrKeys)
	a := &Attr{Place: l.place(n), ID: l.identifier(m.get("id"))}
	l.readAttr(t, a, m)
	return a
}

func (l *loader) readInstance(t *Type, e entry) *Attr {
	a := &Attr{Place: l.place(e.key), ID: l.identifier(e.key), Instance: true}
	if l.keys(e.value).get("value") != nil {
		m := l.only(e.value, "value if enum doc doc-ref")
		a.Value, a.If = l.expressionOf(a, m.get("value")), l.expressionOf(a, m.get("if"))
		a.enumName = l.text(m.get("enum"))
		return a
	}
	m := l.only(e.value, "pos io id "+attrKeys)
	a.Pos, a.IO = l.expressionOf(a, m.get("pos")), l.expressionOf(a, m.get("io"))
	l.readAttr(t, a, m)
	return a
}

// expressionOf reads an expression, and notes its line for the checker.
func (l *loader) expressionOf(a *Attr, n *yaml.Node) *expr.Node {
	node := l.expression(n)
	if node != nil {
		a.noteLine(node, n)
	}
	return node
}

func (a *Attr) noteLine(node *expr.Node, n *yaml.Node) {
	if a.lines == nil {
		a.lines = map[*expr.Node]int{}
	}
	a.lines[node] = n.Line
}

func (l *loader) readAttr(t *Type, a *Attr, m mapping) {
	a.If = l.expressionOf(a, m.get("if"))
	a.enumName = l.text(m.get("enum"))
	a.Size, a.SizeEOS = l.expressionOf(a, m.get("size")), l.flag(m.get("size-eos"), false)
	if a.Size != nil && a.SizeEOS {
		l.fail(a.Place, `give "size" or "size-eos", not both`)
	}
	a.Pad = l.oneByte(m.get("pad-right"))
	a.Include = l.flag(m.get("include"), false)
	a.Consume = l.flag(m.get("consume"), true)
	a.EOSError = l.flag(m.get("eos-error"), true)
	if n := m.get("parent"); l.text(n) == "false" {
		a.NoParent = true
	} else {
		a.Parent = l.expressionOf(a, n)
	}
	if n := m.get("process"); n != nil {
		var name string
		var err error
		name, a.ProcessArgs = l.call(n)
		if a.Process, err = process.Find(name, len(a.ProcessArgs)); err != nil {
			l.fail(l.place(n), "%w", err)
		}
	}
	l.readRepeat(a, m)
	l.readContents(a, m.get("contents"))
	l.readValid(a, m.get("valid"))
	l.readReadings(t, a, m)
	a.Plain = a.SwitchOn == nil && a.Default != nil && a.Default.Form <= Bits &&
		a.If == nil && a.Repeat == Once && a.enumName == "" && a.Valid == nil
}

func (l *loader) readRepeat(a *Attr, m mapping) {
	a.Count, a.Until = l.expressionOf(a, m.get("repeat-expr")), l.expressionOf(a, m.get("repeat-until"))
	switch n := m.get("repeat"); l.text(n) {
	case "":
	case "expr":
		a.Repeat = Counted
	case "eos":
		a.Repeat = ToEnd
	case "until":
		a.Repeat = Until
	default:
		l.fail(l.place(n), "repeat is eos, expr or until, not %.40q", n.Value)
	}
	if (a.Repeat == Counted) != (a.Count != nil) {
		l.fail(a.Place, `"repeat: expr" and "repeat-expr" go together`)
	}
	if (a.Repeat == Until) != (a.Until != nil) {
		l.fail(a.Place, `"repeat: until" and "repeat-until" go together`)
	}
}

// itemIs makes the condition "_ op other".
func itemIs(op value.Operator, other *expr.Node) *expr.Node {
	return expr.Operation(op, &expr.Node{Op: expr.Name, Name: "_"}, other)
}

// readContents turns "contents" into a size and a condition.
func (l *loader) readContents(a *Attr, n *yaml.Node) {
	if n == nil {
		return
	}
	var want []byte
	if n.Kind == yaml.ScalarNode {
		want = []byte(n.Value)
	} else {
		for _, item := range l.list(n) {
			if _, err := strconv.ParseInt(item.Value, 0, 64); err == nil {
				want = append(want, l.oneByte(item)...)
			} else {
				want = append(want, l.text(item)...)
			}
		}
	}
	a.Size, a.SizeEOS = expr.Of(value.OfInt(int64(len(want)))), false
	a.Valid = append(a.Valid, itemIs(value.Equals, expr.Of(value.OfBytes(want))))
}

func (l *loader) readValid(a *Attr, n *yaml.Node) {
	require := func(op value.Operator, n *yaml.Node) {
		if n != nil {
			condition := itemIs(op, l.expression(n))
			a.Valid = append(a.Valid, condition)
			a.noteLine(condition, n)
		}
	}
	if n == nil || n.Kind != yaml.MappingNode {
		require(value.Equals, n)
		return
	}
	m := l.only(n, "eq min max any-of in-enum expr")
	require(value.Equals, m.get("eq"))
	require(value.AtLeast, m.get("min"))
	require(value.AtMost, m.get("max"))
	if n := m.get("any-of"); n != nil {
		either := &expr.Node{Op: expr.Or}
		for _, item := range l.list(n) {
			either.Args = append(either.Args, itemIs(value.Equals, l.expression(item)))
		}
		a.Valid = append(a.Valid, either)
		a.noteLine(either, n)
	}
	if n := m.get("expr"); n != nil {
		a.Valid = append(a.Valid, l.expressionOf(a, n))
	}
	if n := m.get("in-enum"); n != nil {
		if a.InEnum = l.flag(n, false); !a.InEnum || a.enumName == "" {
			l.fail(l.place(n), `"in-enum" can only be true, and needs the key "enum"`)
		}
	}
}
