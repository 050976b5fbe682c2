package ksy

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

const (
	typeKeys = "meta doc doc-ref params seq instances types enums to-string"
	metaKeys = "id title application file-extension xref tags license ks-version ks-debug ks-opaque-types " +
		"imports encoding endian bit-endian"
)

func (l *loader) readType(name string, n *yaml.Node, outer *Type) *Type {
	t := &Type{
		Place: l.place(n), Name: name, ByName: map[string]*Attr{}, outer: outer,
		types: map[string]*Type{}, enums: map[string]*Enum{}, parents: map[*Type]bool{},
	}
	t.Top = t
	if outer != nil {
		t.Top, t.Order, t.bitOrder, t.encoding = outer.Top, outer.Order, outer.bitOrder, outer.encoding
	}
	l.types = append(l.types, t)

	m := l.only(n, typeKeys)
	l.readMeta(t, l.only(m.get("meta"), metaKeys))
	if doc := m.get("doc"); doc != nil {
		t.Doc, t.DocPlace = doc.Value, l.place(doc)
		if doc.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0 { // A block of text starts on the line after its "|".
			t.DocPlace.Line++
		}
	}
	for _, item := range l.list(m.get("params")) {
		t.Params = append(t.Params, l.add(t, l.readParam(item)))
	}
	for _, item := range l.list(m.get("seq")) {
		t.Seq = append(t.Seq, l.add(t, l.readSeqItem(t, item)))
	}
	for _, e := range l.keys(m.get("instances")) {
		l.add(t, l.readInstance(t, e))
	}
	for _, e := range l.keys(m.get("enums")) {
		t.enums[e.key.Value] = l.readEnum(l.identifier(e.key), e.value)
	}
	for _, e := range l.keys(m.get("types")) {
		t.types[e.key.Value] = l.readType(l.identifier(e.key), e.value, t)
	}
	return t
}

func (l *loader) add(t *Type, a *Attr) *Attr {
	if first := t.ByName[a.ID]; first != nil {
		l.fail(a.Place, "%s already has a member named %s, at line %d", t.Name, a.ID, first.Line)
	}
	if a.ID != "" {
		t.ByName[a.ID] = a
	}
	a.owner, a.Slot = t, len(t.Members)
	t.Members = append(t.Members, a)
	return a
}

func (l *loader) readMeta(t *Type, m mapping) {
	if n := m.get("ks-version"); n != nil {
		var major, minor int
		_, err := fmt.Sscanf(l.text(n), "%d.%d", &major, &minor)
		if err != nil || strings.Trim(n.Value, "0123456789.") != "" || major > 0 || minor < 6 || minor > 11 {
			l.fail(l.place(n), "ks-version is %.40q, and only 0.6 to 0.11 are understood", n.Value)
		}
	}
	if n := m.get("encoding"); n != nil {
		t.encoding = l.encoding(n)
	}
	if n := m.get("bit-endian"); n != nil {
		t.bitOrder = l.order(n)
	}
	switch n := m.get("endian"); {
	case n == nil:
	case n.Kind == yaml.MappingNode:
		t.Order, t.OrderSwitch = Calculated, l.readOrderSwitch(n)
	default:
		t.Order = l.order(n)
	}
}

func (l *loader) readOrderSwitch(n *yaml.Node) *OrderSwitch {
	on, cases := l.switchParts(n)
	s := &OrderSwitch{Place: l.place(n), On: l.expression(on)}
	for _, e := range cases {
		if e.key.Value == "_" {
			s.Default = l.order(e.value)
			continue
		}
		s.Matches, s.Orders = append(s.Matches, l.expression(e.key)), append(s.Orders, l.order(e.value))
	}
	return s
}

func (l *loader) switchParts(n *yaml.Node) (on *yaml.Node, cases mapping) {
	m := l.only(n, "switch-on cases")
	if m.get("switch-on") == nil || m.get("cases") == nil {
		l.fail(l.place(n), `a switch needs both "switch-on" and "cases"`)
	}
	return m.get("switch-on"), l.keys(m.get("cases"))
}

func (l *loader) order(n *yaml.Node) Order {
	switch l.text(n) {
	case "be":
		return BigEndian
	case "le":
		return LittleEndian
	}
	l.fail(l.place(n), "expected be or le, not %.40q", n.Value)
	return NoOrder
}

func (l *loader) encoding(n *yaml.Node) *value.Encoding {
	e, err := value.FindEncoding(l.text(n))
	if err != nil {
		l.fail(l.place(n), "%w", err)
	}
	return e
}

func (l *loader) readEnum(name string, n *yaml.Node) *Enum {
	enum := &Enum{name: name, byName: map[string]*value.Label{}, byNumber: map[string]*value.Label{}}
	for _, e := range l.keys(n) {
		key := l.text(e.key)
		number, err := value.ParseInt(key, value.PrefixBase(key))
		if err != nil {
			l.fail(l.place(e.key), "%w", err)
		}
		id := e.value
		if id.Kind == yaml.MappingNode {
			id = l.keys(id).get("id")
		}
		label := &value.Label{Name: l.identifier(id), Number: number}
		if id == nil || enum.byName[label.Name] != nil {
			l.fail(l.place(e.key), "each member of %s needs a name of its own", name)
		}
		enum.byName[label.Name], enum.byNumber[number.Text()] = label, label
	}
	return enum
}
