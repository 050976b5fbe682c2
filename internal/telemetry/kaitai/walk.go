package kaitai

import (
	"bytes"
	"cmp"
	"errors"
	"math/big"
	"slices"
	"sync"

	"github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/interp"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// A walker collects fields from one frame's tree.
type walker struct {
	*interp.Machine
	indices []int // in the lists being expanded
	hits    []hit
	fields  []Field
}

// walkers spares each frame the growing of hits.
var walkers = sync.Pool{New: func() any { return new(walker) }}

// parse returns a walker for the frame, which the caller must release.
func parse(t *ksy.Type, frame []byte) (w *walker, root value.Value) {
	w = walkers.Get().(*walker)
	w.Machine, root = interp.Parse(t, frame)
	return w, root
}

func (w *walker) release() {
	w.Release()
	clear(w.hits)
	*w = walker{hits: w.hits[:0]}
	walkers.Put(w)
}

// A hit is a value at the end of a line's path.
type hit struct {
	line    *line
	indices []int
	value   any
}

// member returns an Absent value for an instance that cannot be worked out,
// so that one garbled digit of a beacon does not cost the other fields.
func (w *walker) member(s *interp.Struct, a *ksy.Attr) value.Value {
	if w.Err != nil {
		return value.Value{}
	}
	v := w.Get(s, a)
	if w.Err != nil && !errors.Is(w.Err, interp.ErrLimit) && !errors.Is(w.Err, interp.ErrRefused) {
		w.Err = nil
	}
	return v
}

// follow takes every path from at that exists in v.
func (w *walker) follow(v value.Value, at *step) {
	if v.Missing() || !w.Spend(1+len(at.ends)) {
		return
	}
	for _, l := range at.ends {
		if x := w.export(v); x != nil && w.SpendBytes(64+len(l.name)*len(w.indices)) {
			w.hits = append(w.hits, hit{l, slices.Clone(w.indices), x})
		}
	}
	switch v.Kind {
	case value.Struct:
		w.followMembers(interp.AsStruct(v), at)
	case value.List:
		w.followItems(v.Items(), at)
	case value.Bytes:
		for _, next := range at.next {
			if w.Spend(1) && next.index >= 0 && next.index < v.Size() {
				w.follow(value.OfInt(int64(v.Bytes()[next.index])), next)
			}
		}
	}
}

// followMembers goes through whichever are fewer, the steps or the members.
func (w *walker) followMembers(s *interp.Struct, at *step) {
	w.Spend(min(len(at.next), len(s.Type.Members)))
	if len(at.next) < len(s.Type.Members) {
		for _, next := range at.next {
			if a := s.Type.ByName[next.name]; a != nil {
				w.follow(w.member(s, a), next)
			}
		}
		return
	}
	for _, a := range s.Type.Members {
		if next := at.byName[a.ID]; next != nil {
			w.follow(w.member(s, a), next)
		}
	}
}

func (w *walker) followItems(items []value.Value, at *step) {
	w.Spend(len(at.next))
	for _, next := range at.next {
		if next.index >= 0 && next.index < len(items) {
			w.follow(items[next.index], next)
		}
	}
	if next := at.byName[each]; next != nil && w.Spend(len(items)) {
		for i, item := range items {
			w.indices = append(w.indices, i)
			w.follow(item, next)
			w.indices = w.indices[:len(w.indices)-1]
		}
	}
}

// settle turns the hits into fields. Of those with one name, the last line's wins.
func (w *walker) settle() {
	byName := func(a, b hit) int {
		if a.line.rank != b.line.rank {
			return cmp.Compare(a.line.rank, b.line.rank)
		}
		return slices.Compare(a.indices, b.indices)
	}
	slices.SortFunc(w.hits, func(a, b hit) int { return cmp.Or(byName(a, b), b.line.order-a.line.order) })
	w.hits = slices.CompactFunc(w.hits, func(a, b hit) bool { return byName(a, b) == 0 })
	w.fields = make([]Field, len(w.hits))
	for i, h := range w.hits {
		w.fields[i] = Field{h.line.nameAt(h.indices), h.value}
	}
}

// export returns a Field's value, or nil for what is none, such as a structure.
func (w *walker) export(v value.Value) any {
	if v.Kind != value.List {
		return w.scalar(v)
	}
	if !w.Spend(len(v.Items())) {
		return nil
	}
	items := make([]any, len(v.Items()))
	for i, item := range v.Items() {
		if items[i] = w.scalar(item); items[i] == nil {
			return nil
		}
	}
	return items
}

func (w *walker) scalar(v value.Value) any {
	if n, ok := v.Int64(); ok {
		return n
	}
	if !w.SpendBytes(v.Size()) {
		return nil
	}
	switch v.Kind {
	case value.Int:
		return new(big.Int).Set(v.Big())
	case value.Float:
		return v.Float()
	case value.Bool:
		return v.True()
	case value.Str, value.Enum:
		return v.Text()
	case value.Bytes:
		return telemetry.Hex(bytes.Clone(v.Bytes()))
	}
	return nil
}
