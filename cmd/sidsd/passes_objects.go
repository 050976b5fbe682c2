package main

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/sky/elements"
)

// satellitesAndObjects is namedSatellites, but also takes any id that has elements,
// such as a new launch's. It returns the catalog with its elements brought up to date.
func satellitesAndObjects(
	ctx context.Context, c *catalog.Catalog, names []string, at time.Time,
) (_ *catalog.Catalog, satellites []*catalog.Satellite, err error) {
	var known []string
	var ids []int
	notFound := map[int]error{}
	for _, name := range names {
		id, _ := strconv.Atoi(name)
		if _, err := c.Find(name); err != nil && id > 0 && id <= highestID {
			ids, notFound[id] = append(ids, id), err
		} else {
			known = append(known, name)
		}
	}
	if len(known) > 0 || len(ids) == 0 {
		if satellites, err = namedSatellites(c, known); err != nil {
			return nil, nil, err
		}
	}
	c, objects := c.WithObjects(ids)
	c = updateElements(ctx, c)
	for _, object := range objects {
		if _, err := c.Orbit(object, at); errors.Is(err, elements.ErrMissing) {
			return nil, nil, usagef("%w. Nor are there elements for %d; "+
				"add a source that has them to elements.files or elements.urls", notFound[object.NORAD], object.NORAD)
		}
	}
	return c, append(satellites, objects...), nil
}
