package interp

import (
	"unicode/utf8"

	ks "github.com/kaitai-io/kaitai_struct_go_runtime/kaitai"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/expr"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// absent is the name of something that an expression needs and the frame lacks.
type absent string

func (name absent) Error() string { return "it needs " + string(name) + ", which has not been read" }

func (m *Machine) present(name string, v value.Value) value.Value {
	if v.Kind == value.Absent {
		m.fail(absent(name))
	}
	return v
}

func (m *Machine) name(name string) value.Value {
	switch name {
	case "_":
		return m.item
	case "_index":
		return value.OfInt(int64(m.index))
	}
	return m.structMember(m.self, name)
}

func (m *Machine) structMember(s *Struct, name string) (v value.Value) {
	switch {
	case name == "_io":
		v = value.OfRef(value.Stream, s.io)
	case name == "_parent" && s.parent != nil:
		v = value.OfRef(value.Struct, s.parent)
	case name == "_root" && s.root != nil:
		v = value.OfRef(value.Struct, s.root)
	default:
		if a := s.Type.ByName[name]; a != nil {
			v = m.Get(s, a)
		}
	}
	return m.present(name, v)
}

func (m *Machine) member(n *expr.Node) value.Value {
	of, args := m.eval(n.Args[0]), n.Args[1:]
	if s := AsStruct(of); s != nil {
		return m.structMember(s, n.Name)
	}
	if _, ok := ksy.Method(of.Kind, n.Name, len(args)); !ok {
		return m.failf("%v has no %s", of.Kind, n.Name)
	}
	switch of.Kind {
	case value.Str:
		return m.stringMethod(of.Str(), n.Name, args)
	case value.List, value.Bytes:
		return m.listMethod(of, n.Name)
	case value.Stream:
		return streamMethod(of.Ref().(*stream), n.Name)
	case value.Float:
		return m.check(value.Truncate(of.Float()))
	}
	if n.Name == "to_s" && m.SpendBytes(of.Size()) {
		return value.OfStr(of.Text())
	}
	return of.Number()
}

func streamMethod(io *stream, name string) value.Value {
	switch name {
	case "pos":
		return value.OfInt(int64(io.pos()))
	case "size":
		return value.OfInt(int64(len(io.data)))
	}
	return value.OfBool(io.atEnd())
}

func (m *Machine) stringMethod(s, name string, args []*expr.Node) value.Value {
	if !m.SpendBytes(8 * len(s)) { // Some of these copy it as runes.
		return value.Value{}
	}
	switch name {
	case "length":
		return value.OfInt(int64(utf8.RuneCountInString(s)))
	case "reverse":
		return value.OfStr(ks.StringReverse(s))
	case "substring":
		runes := []rune(s)
		from, to := sliceBound(m.integer(args[0]), len(runes)), sliceBound(m.integer(args[1]), len(runes))
		return value.OfStr(string(runes[from:max(from, to)]))
	}
	base := int64(10)
	if len(args) > 0 {
		base = m.integer(args[0])
	}
	return m.check(value.ParseInt(s, int(base)))
}

// sliceBound counts a negative bound from the end and keeps it in range, as Python does.
func sliceBound(i int64, length int) int64 {
	if i < 0 {
		i += int64(length)
	}
	return min(max(i, 0), int64(length))
}

func length(list value.Value) int64 { return int64(len(list.Items()) + len(list.Bytes())) }

func (m *Machine) listMethod(list value.Value, name string) value.Value {
	switch name {
	case "size", "length":
		return value.OfInt(length(list))
	case "first":
		return m.itemAt(list, 0)
	case "last":
		return m.itemAt(list, -1)
	}
	better := value.Less
	if name == "max" {
		better = value.Greater
	}
	best := m.itemAt(list, 0)
	for i := int64(1); i < length(list) && m.Spend(1) && m.SpendBytes(best.Size()); i++ {
		if item := m.itemAt(list, i); m.check(better.Apply(item, best)).True() {
			best = item
		}
	}
	return best
}

// itemAt counts a negative index from the end, as Python does.
func (m *Machine) itemAt(list value.Value, index int64) value.Value {
	i := index
	if i < 0 {
		i += length(list)
	}
	switch {
	case i < 0 || i >= length(list):
		return m.failf("there is no item %d among %d", index, length(list))
	case list.Kind == value.Bytes:
		return value.OfInt(int64(list.Bytes()[i]))
	}
	return list.Items()[i]
}
