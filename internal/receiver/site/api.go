package site

import (
	"context"
	"errors"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/replay/export"
	"github.com/sidsd/sidsd/internal/support/display"
)

// public is the only way from a stored frame to a client.
func public(f *store.Frame) export.Reception {
	return export.Reception{
		ID: f.ID, Time: display.Time{Time: f.Time}, NORAD: f.NORAD, Station: f.Station, Latitude: f.Latitude, Longitude: f.Longitude,
		Port: f.Port, Frequency: f.Frequency, Azimuth: f.Azimuth, Elevation: f.Elevation,
		Data: f.Data, Received: display.Time{Time: f.Received}, Version: f.Version,
	}
}

type frameList struct {
	Frames []export.Reception `json:"frames"`
	Next   *store.Cursor      `json:"next"`
}

func (s *site) frames(ctx context.Context, q query) (any, error) {
	frames, next, err := s.db.List(ctx, q.filter, q.order, q.cursor, q.limit)
	if errors.Is(err, store.ErrCursor) {
		return nil, refuse("cursor", `give the "next" of an earlier answer, with the same order`)
	} else if err != nil {
		return nil, err
	}
	list := frameList{Frames: make([]export.Reception, len(frames))}
	for i := range frames {
		list.Frames[i] = public(&frames[i])
	}
	if next != "" {
		list.Next = &next
	}
	return list, nil
}

type statistics struct {
	Frames       int64   `json:"frames"`
	StationCount int64   `json:"station_count"`
	Stations     []tally `json:"stations"`
	Satellites   []tally `json:"satellites"`
}

// A tally is the count of one station or one satellite.
type tally struct {
	Station string       `json:"station,omitzero"`
	NORAD   int          `json:"norad,omitzero"`
	Frames  int64        `json:"frames"`
	Last    display.Time `json:"last_frame"`
}

func (s *site) stats(ctx context.Context, q query) (any, error) { return s.count(ctx, q.filter.NORAD) }

func (s *site) count(ctx context.Context, norad int) (statistics, error) {
	stats, err := s.db.Stats(ctx, norad)
	if err != nil {
		return statistics{}, err
	}
	out := statistics{Frames: stats.Frames, StationCount: stats.StationCount, Stations: []tally{}, Satellites: []tally{}}
	for _, c := range stats.Stations {
		out.Stations = append(out.Stations, tally{Station: c.Station, Frames: c.Frames, Last: display.Time{Time: c.Last}})
	}
	for _, c := range stats.Satellites {
		out.Satellites = append(out.Satellites, tally{NORAD: c.NORAD, Frames: c.Frames, Last: display.Time{Time: c.Last}})
	}
	return out, nil
}
