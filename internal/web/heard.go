package web

import (
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/support/display"
)

// The sky map's cells, in degrees.
const cellWidth, cellHeight = 10, 10

// heard sums up every labelled frame in the queue.
type heard struct {
	Satellites []heardSatellite `json:"satellites"` // the latest first
	Sky        []skyCell        `json:"sky"`
	Width      int              `json:"cell_width"`
	Height     int              `json:"cell_height"`
	Error      string           `json:"error,omitzero"`
}

type heardSatellite struct {
	NORAD  int          `json:"norad"`
	Name   string       `json:"name"`
	Frames int          `json:"frames"`
	Last   display.Time `json:"last"`
}

// A skyCell starts at its azimuth and elevation.
type skyCell struct {
	Azimuth   int `json:"azimuth"`
	Elevation int `json:"elevation"`
	Frames    int `json:"frames"`
}

func readHeard(q *queue.Queue) heard {
	totals, err := q.Totals()
	h := heard{Satellites: []heardSatellite{}, Sky: []skyCell{}, Width: cellWidth, Height: cellHeight}
	for _, s := range totals.Satellites {
		h.Satellites = append(h.Satellites, heardSatellite{s.NORAD, s.Name, s.Frames, display.Time{Time: s.Last}})
	}
	for _, cell := range totals.Sky {
		h.Sky = append(h.Sky, skyCell(cell))
	}
	if err != nil {
		h.Error = err.Error()
	}
	return h
}
