package interp

import (
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

func (m *Machine) newStruct(t *ksy.Type, io *stream) *Struct {
	m.Spend(2 + len(t.Members))
	s := &m.structs.take(1)[0]
	s.Type, s.io, s.slots = t, io, m.values.take(len(t.Members)+t.Runs)
	return s
}

// readChild reads a user type for the current attribute.
func (m *Machine) readChild(r *ksy.Reading, io *stream) value.Value {
	child := m.newStruct(r.Type, io)
	child.order = m.self.order
	switch r.Type.Top {
	case m.self.Type.Top:
		child.root, child.parent = m.self.root, m.self
	case r.Type: // An imported file is its own root, and has no parent.
		child.root = child
	}
	switch {
	case m.attr.Parent != nil:
		child.parent = AsStruct(m.eval(m.attr.Parent))
	case m.attr.NoParent:
		child.parent = nil
	}
	for i, arg := range r.Args {
		child.slots[i] = m.label(r.Type.Params[i], m.eval(arg))
	}
	m.readStruct(child)
	return value.OfRef(value.Struct, child)
}

func (m *Machine) readStruct(s *Struct) {
	outer := m.scope
	m.scope = scope{self: s, attr: m.attr}
	if m.descend() && s.Type.OrderSwitch != nil {
		s.order = m.chooseOrder(s.Type.OrderSwitch)
	}
	for i := 0; i < len(s.Type.Seq) && m.Err == nil; i++ {
		a := s.Type.Seq[i]
		m.attr = a
		switch {
		case a.Run != nil && a.RunOffset == 0 && a.Run.Size <= len(s.io.rest()):
			// The run fits. If it did not, the error would have to name its attribute.
			s.slots[a.Run.Slot] = value.OfInt(int64(s.io.pos()))
			s.io.seek(int64(s.io.pos() + a.Run.Size))
			i += a.Run.Attrs - 1
		case a.Plain:
			s.slots[a.Slot] = m.readNumber(a.Default, s.io)
		case a.If == nil || m.truth(a.If):
			m.readAttr(a, s.io)
		}
	}
	m.depth--
	m.scope = outer
}

func (m *Machine) chooseOrder(sw *ksy.OrderSwitch) ksy.Order {
	on := m.eval(sw.On)
	for i, match := range sw.Matches {
		if m.matches(on, match) || m.Err != nil {
			return sw.Orders[i]
		}
	}
	if sw.Default == ksy.NoOrder {
		m.failf("no case gives a byte order for %s", on.Brief())
	}
	return sw.Default
}

// Get returns a member of s, working it out first if it is an instance.
func (m *Machine) Get(s *Struct, a *ksy.Attr) value.Value {
	if a.Run != nil {
		if start, skipped := s.slots[a.Run.Slot].Int64(); skipped {
			return numberOf(s.io.data[int(start)+a.RunOffset:][:a.Default.Width], a.Default, a.Default.Order)
		}
	}
	slot := &s.slots[a.Slot]
	if slot.Kind != value.Absent || !a.Instance {
		return *slot
	}
	outer := m.scope
	m.scope = scope{self: s, attr: a}
	switch {
	case !m.descend():
	case a.If != nil && !m.truth(a.If):
		*slot = value.Value{Kind: value.Null}
	case a.Value == nil:
		m.readInstance(a)
	default:
		*slot = m.label(a, m.eval(a.Value))
	}
	if m.Err != nil {
		*slot = value.Value{}
	}
	m.depth--
	m.scope = outer
	return *slot
}

func (m *Machine) readInstance(a *ksy.Attr) {
	io := m.self.io
	if a.IO != nil {
		var ok bool
		if io, ok = m.eval(a.IO).Ref().(*stream); !ok {
			m.failf(`"io" is not a stream`)
			return
		}
	}
	if a.Pos == nil {
		m.readAttr(a, io)
		return
	}
	pos := m.count(a.Pos)
	before := *io
	io.seek(pos)
	m.readAttr(a, io)
	*io = before
}
