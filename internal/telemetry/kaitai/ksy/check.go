package ksy

import (
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/expr"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// A scope is where an expression stands.
type scope struct {
	*loader
	self *Type
	at   Place
	item *static // what "_" is, where there is one
}

func (s scope) refuse(format string, args ...any) static {
	s.fail(s.at, format, args...)
	return static{}
}

// scopeOf returns the scope of one of a's expressions.
func (l *loader) scopeOf(a *Attr, n *expr.Node) scope {
	s := scope{loader: l, self: a.owner, at: a.Place}
	if line, ok := a.lines[n]; ok {
		s.at.Line = line
	}
	return s
}

// want checks an expression, if there is one, that must be of a kind.
func (s scope) want(n *expr.Node, kind value.Kind) {
	if n == nil {
		return
	}
	if got := s.infer(n); !got.is(kind) {
		s.refuse("expected %v, but this gives %v", kind, got.kind)
	}
}

func (s scope) wantCase(on static, match *expr.Node) {
	if got := s.infer(match); !got.fits(on) {
		s.refuse("the switch is on %v, and cannot be compared with this case, which is %v", on.kind, got.kind)
	}
}

// check visits each of t's expressions once.
func (l *loader) check(t *Type) {
	if sw := t.OrderSwitch; sw != nil {
		s := scope{loader: l, self: t, at: sw.Place}
		on := s.infer(sw.On)
		for _, match := range sw.Matches {
			s.wantCase(on, match)
		}
	}
	for _, a := range t.Members {
		l.checkAttr(a)
	}
}

func (l *loader) checkAttr(a *Attr) {
	item := l.staticOf(a)
	if a.Repeat != Once {
		item = *item.item
	}
	want := func(n *expr.Node, kind value.Kind) { l.scopeOf(a, n).want(n, kind) }
	want(a.If, value.Bool)
	want(a.Pos, value.Int)
	want(a.IO, value.Stream)
	want(a.Size, value.Int)
	want(a.Count, value.Int)
	want(a.Parent, value.Struct)
	for _, condition := range append([]*expr.Node{a.Until}, a.Valid...) {
		s := l.scopeOf(a, condition)
		s.item = &item
		s.want(condition, value.Bool)
	}
	for _, arg := range a.ProcessArgs {
		l.scopeOf(a, arg).infer(arg)
	}
	if a.SwitchOn != nil {
		on := l.scopeOf(a, a.SwitchOn).infer(a.SwitchOn)
		for _, c := range a.Cases {
			l.scopeOf(a, c.Match).wantCase(on, c.Match)
		}
	}
	for _, r := range a.readings() {
		scope{loader: l, self: a.owner, at: r.place}.checkArgs(r)
	}
}

func (s scope) checkArgs(r *Reading) {
	var params []*Attr
	if r.Type != nil {
		params = r.Type.Params
	}
	if len(r.Args) != len(params) {
		s.refuse("%s takes %d arguments, not %d", r.typeName, len(params), len(r.Args))
		return
	}
	for i, arg := range r.Args {
		if got, want := s.infer(arg), s.staticOf(params[i]); !got.fits(want) {
			s.refuse("%s takes %v for %s, not %v", r.typeName, want.kind, params[i].ID, got.kind)
		}
	}
}

// staticOf returns what a member holds. For a value instance that depends on
// itself, as by way of _parent, the inner use is unknown.
func (l *loader) staticOf(a *Attr) static {
	if a.static != nil {
		return *a.static
	}
	a.static = &static{}
	s := l.scopeOf(a, a.Value)
	var result static
	switch {
	case a.Slot < len(a.owner.Params):
		result = l.named(a.owner, a.paramType, a.Place)
	case a.Value != nil:
		result = s.infer(a.Value)
	default:
		var all []static
		for _, r := range a.readings() {
			all = append(all, r.static())
		}
		result = combine(all...)
	}
	if a.Enum != nil {
		if !result.is(value.Int) && !result.is(value.Bool) {
			s.refuse("an enum names integers, and this is %v", result.kind)
		}
		result = static{kind: value.Enum, enum: a.Enum}
	}
	if a.Repeat != Once {
		result = listOf(result)
	}
	result.attr = a
	*a.static = result
	return result
}
