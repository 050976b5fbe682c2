package interp

import (
	ks "github.com/kaitai-io/kaitai_struct_go_runtime/kaitai"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/expr"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// readAttr fills a's slot in the current structure.
func (m *Machine) readAttr(a *ksy.Attr, io *stream) {
	slot := &m.self.slots[a.Slot]
	if a.Repeat == ksy.Once {
		*slot = m.readItem(a, io)
		return
	}
	var count int64
	if a.Repeat == ksy.Counted {
		count = m.integer(a.Count)
	}
	items := m.values.take(int(min(max(count, 0), 256)))[:0]
	m.Spend(cap(items))
	*slot = value.OfList(&items)
	for m.index = 0; m.Spend(2); m.index++ {
		if a.Repeat == ksy.Counted && int64(m.index) >= count || a.Repeat == ksy.ToEnd && io.atEnd() {
			break
		}
		item := m.readItem(a, io)
		items = append(items, item)
		if m.item = item; a.Repeat == ksy.Until && m.truth(a.Until) {
			break
		}
	}
}

// readItem reads a once, and validates it.
func (m *Machine) readItem(a *ksy.Attr, io *stream) value.Value {
	r := m.chooseReading(a)
	if r == nil || m.Err != nil {
		return value.Value{}
	}
	v := m.label(a, m.read(r, io))
	m.item = v
	valid := !a.InEnum || v.Kind == value.Enum
	for _, condition := range a.Valid {
		valid = valid && m.truth(condition)
	}
	if !valid && m.Err == nil {
		return m.failf("%s is %w", v.Brief(), ErrInvalid)
	}
	return v
}

// label gives v its name, if a has an enum.
func (m *Machine) label(a *ksy.Attr, v value.Value) value.Value {
	if a.Enum == nil || !m.SpendBytes(v.Size()) {
		return v
	}
	return a.Enum.Label(v)
}

func (m *Machine) chooseReading(a *ksy.Attr) *ksy.Reading {
	if a.SwitchOn != nil {
		on := m.eval(a.SwitchOn)
		for _, c := range a.Cases {
			if m.matches(on, c.Match) || m.Err != nil {
				return c.Reading
			}
		}
	}
	return a.Default
}

func (m *Machine) matches(on value.Value, match *expr.Node) bool {
	return m.SpendBytes(on.Size()) && value.Equal(on, m.eval(match))
}

func (m *Machine) read(r *ksy.Reading, io *stream) value.Value {
	switch {
	case r.Form <= ksy.Bits:
		return m.readNumber(r, io)
	case r.Form == ksy.User && !m.attr.Sized() && r.Terminator == nil:
		return m.readChild(r, io)
	}
	data := m.process(m.readBytes(m.attr, r.Terminator, io))
	switch {
	case !m.Spend(2):
		return value.Value{}
	case r.Form == ksy.User:
		return m.readChild(r, m.newStream(data))
	case r.Form == ksy.Text:
		return m.decodeText(r.Encoding, data)
	}
	return value.OfBytes(data)
}

func (m *Machine) decodeText(encoding *value.Encoding, data []byte) value.Value {
	if !m.SpendBytes(3 * len(data)) { // A byte can become three of UTF-8.
		return value.Value{}
	}
	return m.check(encoding.Decode(data))
}

func (m *Machine) readNumber(r *ksy.Reading, io *stream) value.Value {
	order := r.Order
	if order == ksy.Calculated {
		order = m.self.order
	}
	switch {
	case order == ksy.NoOrder:
		return m.failf("the type that chooses the byte order has not been read")
	case r.Form == ksy.Bits:
		m.SpendBytes(r.Width)
		return m.check(io.bitField(r.Width, order))
	}
	return m.check(io.number(r, order))
}

func (m *Machine) readBytes(a *ksy.Attr, terminator []byte, io *stream) []byte {
	if !a.Sized() {
		return m.readTerminated(a, terminator, io)
	}
	size := int64(len(io.rest()))
	if a.Size != nil {
		size = m.count(a.Size)
	}
	data, err := io.take(size)
	m.fail(err)
	m.SpendBytes(len(data))
	switch before, found := cut(data, terminator); {
	case found && a.Include:
		return data[:len(before)+len(terminator)]
	case found:
		return before
	case a.Pad != nil:
		return ks.BytesStripRight(data, a.Pad[0])
	}
	return data
}

func (m *Machine) readTerminated(a *ksy.Attr, terminator []byte, io *stream) []byte {
	rest := io.rest()
	before, found := cut(rest, terminator)
	m.SpendBytes(len(before))
	if !found && a.EOSError {
		m.fail(ErrShort)
	}
	kept, used := len(before), len(before)
	if found && a.Include {
		kept += len(terminator)
	}
	if found && a.Consume {
		used += len(terminator)
	}
	io.seek(int64(io.pos() + used))
	return rest[:kept]
}

func (m *Machine) process(data []byte) []byte {
	if m.attr.Process == nil {
		return data
	}
	args := m.evalAll(m.attr.ProcessArgs)
	if !m.SpendBytes(4 * len(data)) {
		return nil
	}
	data, err := m.attr.Process(data, args)
	m.fail(err)
	m.SpendBytes(cap(data))
	return data
}
