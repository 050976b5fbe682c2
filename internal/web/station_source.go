package web

import (
	"context"
	"iter"
	"slices"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/telemetry/history"
)

// stored is a station's queue, as the source of its telemetry.
type stored struct{ Station }

// Satellites puts those that were heard last first.
func (s stored) Satellites(context.Context) (satellites []history.Satellite, err error) {
	totals, err := s.Queue().Totals()
	if err != nil {
		return nil, err
	}
	var ids []int
	for _, total := range totals.Satellites {
		ids = append(ids, total.NORAD)
	}
	ever, err := s.Queue().SatellitesHeard()
	c := s.Catalog()
	for _, norad := range append(ids, ever...) {
		entry := history.Satellite{NORAD: norad}
		if satellite := c.WithID(norad); satellite != nil {
			entry.Name = satellite.Name
		}
		if norad != 0 && !slices.Contains(satellites, entry) {
			satellites = append(satellites, entry)
		}
	}
	return satellites, err
}

func (s stored) Frames(_ context.Context, span history.Span) iter.Seq2[[]history.Frame, error] {
	filter := queue.Filter{NORAD: span.NORAD, Since: span.Since, Until: span.Until}
	return history.Pages(s.Queue().Payloads(filter, span.NewestFirst))
}
