package control

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/forward/queue"
)

// EachFrame calls each for the frames of a selection, oldest first, until ctx ends.
func EachFrame(ctx context.Context, station Station, frames Selection, each func(*queue.Record) error) error {
	return station.WithQueue(func(q *queue.Queue) error {
		for record, err := range q.List(frames.Filter()) {
			if err := errors.Join(err, ctx.Err()); err != nil {
				return err
			}
			if err := each(&record); err != nil {
				return err
			}
		}
		return nil
	})
}

// Survey narrows a selection to the IDs that it has now, so that frames which arrive
// while a person thinks are left alone, and counts them by kind for that person.
func Survey(
	ctx context.Context, station Station, frames Selection, kind func(*queue.Record) string,
) (_ Selection, kinds string, err error) {
	const most = 8
	ids, counts := []int64{}, map[string]int{}
	err = EachFrame(ctx, station, frames, func(record *queue.Record) error {
		ids = append(ids, record.ID)
		counts[kind(record)]++
		return nil
	})
	var parts []string
	for _, kind := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%d %s", counts[kind], kind))
	}
	if len(parts) > most {
		parts = append(parts[:most], "and more")
	}
	frames.IDs = ids
	return frames, strings.Join(parts, ", "), err
}
