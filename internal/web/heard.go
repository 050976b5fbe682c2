package web

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/sidsd/sidsd/forward"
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
	satellites, cells := map[int]heardSatellite{}, map[skyCell]int{}
	err := q.Receptions(func(norad int, name string, t time.Time, pointing *forward.Pointing) {
		s := satellites[norad]
		if s.NORAD, s.Name, s.Frames = norad, name, s.Frames+1; t.After(s.Last.Time) {
			s.Last.Time = t
		}
		if satellites[norad] = s; pointing != nil {
			cells[cellOf(*pointing)]++
		}
	})
	h := heard{Satellites: slices.AppendSeq([]heardSatellite{}, maps.Values(satellites)), Sky: []skyCell{}, Width: cellWidth, Height: cellHeight}
	slices.SortFunc(h.Satellites, func(a, b heardSatellite) int { return cmp.Or(b.Last.Compare(a.Last.Time), a.NORAD-b.NORAD) })
	for cell, frames := range cells {
		h.Sky = append(h.Sky, skyCell{cell.Azimuth, cell.Elevation, frames})
	}
	slices.SortFunc(h.Sky, func(a, b skyCell) int { return cmp.Or(a.Azimuth-b.Azimuth, a.Elevation-b.Elevation) })
	if err != nil {
		h.Error = err.Error()
	}
	return h
}

// cellOf also places the reading of a rotator that is flipped, or past north.
func cellOf(p forward.Pointing) skyCell {
	if p.Elevation > 90 {
		p.Azimuth, p.Elevation = p.Azimuth+180, 180-p.Elevation
	}
	azimuth := int(math.Floor(p.Azimuth/cellWidth)) * cellWidth
	return skyCell{Azimuth: (azimuth%360 + 360) % 360, Elevation: int(min(max(p.Elevation, 0), 89)) / cellHeight * cellHeight}
}
