package ksy

import "strings"

// link finds the types and enums that t's members name.
func (l *loader) link(t *Type) {
	for _, a := range t.Members {
		if a.enumName != "" {
			a.Enum = l.findEnum(t, a.enumName, a.Place)
		}
		for _, r := range a.readings() {
			if r.Form != User {
				continue
			}
			if r.Type = l.findType(t, r.typeName, r.place); r.Type == nil {
				return
			}
			switch {
			case a.Parent != nil:
				r.Type.parents[nil] = true
			case !a.NoParent:
				r.Type.parents[t] = true
			}
		}
	}
}

// lookUp follows a path such as a::b from each type around from, innermost
// first, and then from each file. It returns the first type that suits.
func (l *loader) lookUp(from *Type, path []string, suits func(*Type) bool) *Type {
	descend := func(t *Type, path []string) *Type {
		for i := 0; i < len(path) && t != nil; i++ {
			t = t.types[path[i]]
		}
		if t == nil || !suits(t) {
			return nil
		}
		return t
	}
	for t := from; t != nil; t = t.outer {
		if found := descend(t, path); found != nil {
			return found
		}
	}
	if len(path) == 0 {
		return nil
	}
	return descend(l.tops[path[0]], path[1:])
}

func (l *loader) findType(from *Type, name string, at Place) *Type {
	t := l.lookUp(from, strings.Split(name, "::"), func(*Type) bool { return true })
	if t == nil {
		l.fail(at, `there is no type %.80q; define it under "types", or use one such as u1, s2, f4, b3 or str`, name)
	}
	return t
}

func (l *loader) findEnum(from *Type, name string, at Place) *Enum {
	path := strings.Split(name, "::")
	last := path[len(path)-1]
	t := l.lookUp(from, path[:len(path)-1], func(t *Type) bool { return t.enums[last] != nil })
	if t == nil {
		l.fail(at, `there is no enum %.80q; define it under "enums"`, name)
		return &Enum{}
	}
	return t.enums[last]
}
