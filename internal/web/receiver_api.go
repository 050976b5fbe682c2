package web

import (
	"context"
	"errors"
	"net/http"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/replay/export"
	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/support/display"
)

// public is the only way from a stored frame to a client.
func public(f *store.Frame) export.Reception {
	return export.Reception{
		ID: f.ID, Time: display.Time{Time: f.Time}, NORAD: f.NORAD,
		Station: f.Station, Latitude: f.Latitude, Longitude: f.Longitude,
		Port: f.Port, Frequency: f.Frequency, Azimuth: f.Azimuth, Elevation: f.Elevation,
		Data: f.Data, Received: display.Time{Time: f.Received}, Version: f.Version,
	}
}

// maxListBytes of frames end an answer of /api/frames, whatever its limit.
const maxListBytes = 4 << 20

// A frameList is the answer of /api/frames, which is streamed and so never made whole.
type frameList struct {
	Frames []export.Reception `json:"frames"`
	listEnd
}

// listEnd is what follows the frames in an answer of /api/frames.
type listEnd struct {
	Next *store.Cursor `json:"next"`
}

func (s *receiverSite) frames(w http.ResponseWriter, r *http.Request, q query) error {
	frames, err := s.list(r.Context(), q, allowance{int64(q.limit), maxListBytes})
	if errors.Is(err, store.ErrCursor) {
		return api.Refuse("cursor", `give the "next" of an earlier answer, with the same order`)
	} else if err != nil {
		return err
	}
	s.sendJSON(w, r, frames, func(f *store.Frame) any { return public(f) }, func() any {
		if frames.next == "" {
			return listEnd{}
		}
		return listEnd{&frames.next}
	})
	return nil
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

func (s *receiverSite) stats(w http.ResponseWriter, r *http.Request, q query) error {
	stats, err := s.statistics(r.Context(), q.filter.NORAD)
	if err == nil {
		api.Reply(w, http.StatusOK, stats)
	}
	return err
}

func (s *receiverSite) statistics(ctx context.Context, norad int) (statistics, error) {
	stats, err := s.db.Stats(ctx, norad)
	if err != nil {
		return statistics{}, err
	}
	out := statistics{
		Frames: stats.Frames, StationCount: stats.StationCount, Stations: []tally{}, Satellites: []tally{},
	}
	for _, c := range stats.Stations {
		out.Stations = append(out.Stations,
			tally{Station: c.Station, Frames: c.Frames, Last: display.Time{Time: c.Last}})
	}
	for _, c := range stats.Satellites {
		out.Satellites = append(out.Satellites,
			tally{NORAD: c.NORAD, Frames: c.Frames, Last: display.Time{Time: c.Last}})
	}
	return out, nil
}
