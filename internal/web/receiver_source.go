package web

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
	"github.com/sidsd/sidsd/internal/telemetry/definitions"
	"github.com/sidsd/sidsd/internal/telemetry/history"
)

// Decoders are the operator's definitions, by NORAD id.
type Decoders map[int]*definitions.File

// errChanged stands for a fault whose own words may name a path.
var errChanged = errors.New("the definition was changed and cannot be used, " +
	"so its earlier version is; the server's log says why")

// Decoder says how a satellite's frames are decoded now.
func (s *receiverSite) Decoder(norad int) (choice decoders.Choice) {
	if file := s.Decoders[norad]; file != nil {
		if choice = file.Choice(); choice.Problem != nil {
			choice.Problem = errChanged
		}
	}
	choice.Satellite = s.Names[norad]
	return choice
}

// Satellites lists those that have a definition, and then those with the most frames.
func (s *receiverSite) Satellites(ctx context.Context) (satellites []history.Satellite, err error) {
	for _, norad := range slices.Sorted(maps.Keys(s.Decoders)) {
		satellites = append(satellites,
			history.Satellite{NORAD: norad, Name: cmp.Or(s.Names[norad], s.Decoder(norad).Decoder)})
	}
	stats, err := s.db.Stats(ctx, 0)
	for _, count := range stats.Satellites {
		if s.Decoders[count.NORAD] == nil {
			satellites = append(satellites, history.Satellite{NORAD: count.NORAD, Name: s.Names[count.NORAD]})
		}
	}
	return satellites, err
}

// Frames leaves out those dated in the future, which would stay the latest values.
func (s *receiverSite) Frames(ctx context.Context, span history.Span) iter.Seq2[[]history.Frame, error] {
	filter, order := store.Filter{NORAD: span.NORAD, Since: span.Since, Until: span.Until}, store.OldestFirst
	if horizon := time.Now().Add(store.ClockSlack); span.Until.IsZero() || span.Until.After(horizon) {
		filter.Until = horizon
	}
	if span.NewestFirst {
		order = store.NewestFirst
	}
	return history.Pages(s.db.Payloads(ctx, filter, order))
}
