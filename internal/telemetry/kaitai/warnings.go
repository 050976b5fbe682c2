package kaitai

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// maxWarningWork ends the search early in a definition with very many types.
const maxWarningWork = 2_000_000

// Warnings names the ":field" lines that no frame can give a value, in the order
// of the file. Each is "FILE:LINE: cause".
func (d *Definition) Warnings() []*ksy.Error {
	var warnings []*ksy.Error
	for _, at := range d.unreadable {
		cause := errors.New(`this line is ignored; ` +
			`write it like ":field NAME: a.b.c", with no comma or colon in the name`)
		warnings = append(warnings, &ksy.Error{Place: at, Cause: cause})
	}
	var check pathCheck
	for _, l := range d.lines {
		if d.paths == nil || check.work > maxWarningWork {
			break
		}
		if err := check.follow(d.root, l.path); err != nil {
			warnings = append(warnings, &ksy.Error{
				Place: l.place, Cause: fmt.Errorf("the field %s never gets a value: %w", l.name, err),
			})
		}
	}
	slices.SortStableFunc(warnings, func(a, b *ksy.Error) int { return a.Line - b.Line })
	return warnings
}

// A pathCheck follows paths through the types, without a frame.
type pathCheck struct{ work int }

// follow says why no frame can have a value at a path. Where the types do not
// tell, as after a calculated structure, it finds no fault.
func (c *pathCheck) follow(root *ksy.Type, path []string) error {
	types, previous := map[*ksy.Type]bool{root: true}, root.Name
	isValue := false
	for _, step := range path {
		if step == each || step[0] >= '0' && step[0] <= '9' {
			continue
		}
		found, inner := false, map[*ksy.Type]bool{}
		isValue = false
		for t := range types {
			a := t.ByName[step]
			if c.work++; a == nil {
				continue
			}
			kind, _ := a.Holds()
			children := a.Types()
			if len(children) == 0 && (kind == value.Struct || kind == value.Absent || kind == value.List) {
				return nil
			}
			found, isValue = true, isValue || kind != value.Struct
			c.work += len(a.Cases)
			for _, child := range children {
				inner[child] = true
			}
		}
		if !found {
			return fmt.Errorf("%s has no member %q; check its spelling", previous, step)
		}
		types, previous = inner, step
	}
	if !isValue {
		return fmt.Errorf("%s is a structure; add one of its members to the path", previous)
	}
	return nil
}
