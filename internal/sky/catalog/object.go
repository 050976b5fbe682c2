package catalog

import (
	"slices"
	"strconv"

	"github.com/sidsd/sidsd/internal/sky/elements"
)

// WithObjects returns a catalog that also has the elements of some ids which neither the
// config nor a list knows, as after a launch, and a satellite with nothing else for each.
// They are only for predicting: no frame is labelled as theirs.
func (c *Catalog) WithObjects(ids []int) (*Catalog, []*Satellite) {
	if len(ids) == 0 {
		return c, nil
	}
	var objects []*Satellite
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		objects = append(objects, &Satellite{Name: strconv.Itoa(id), NORAD: id, ElementIDs: elements.IDs{First: id}})
	}
	next := *c
	return next.loadElements(ids), objects
}
