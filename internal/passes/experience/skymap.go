package experience

import (
	"fmt"
	"strings"
)

// The size of a map's cells, in degrees.
const CellWidth, CellHeight = 15, 10

// A SkyMap says where in the sky a source hears. Its JSON fields are a promise.
type SkyMap struct {
	Source     string `json:"source"`
	CellWidth  int    `json:"cell_width"`
	CellHeight int    `json:"cell_height"`
	Cells      []Cell `json:"cells"` // those that it has listened to, by azimuth and then elevation
	// Blocked is the sky from which it hears next to nothing, and that its config does not block yet.
	Blocked []Sector `json:"blocked,omitempty"`
}

// A Cell starts at its azimuth and elevation. It counts the seconds for which the source listened
// to living satellites there, and those of them that lay in a step of 20 s which had a frame.
type Cell struct {
	Azimuth   int `json:"azimuth"`
	Elevation int `json:"elevation"`
	Listened  int `json:"listened"`
	Heard     int `json:"heard"`
}

// A Sector is the sky below an elevation, clockwise from one azimuth to the other.
type Sector struct {
	Azimuth [2]int `json:"azimuth"`
	Below   int    `json:"below"`
}

// Suggestion returns a line for the source's follow, or "" if nothing is blocked.
func (m *SkyMap) Suggestion() string {
	if len(m.Blocked) == 0 {
		return ""
	}
	var entries []string
	for _, s := range m.Blocked {
		entries = append(entries, fmt.Sprintf("{azimuth: [%d, %d], below: %d}", s.Azimuth[0], s.Azimuth[1], s.Below))
	}
	return "blocked: [" + strings.Join(entries, ", ") + "]"
}
