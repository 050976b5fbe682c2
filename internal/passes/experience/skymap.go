package experience

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// The size of a map's cells, in degrees.
const (
	CellWidth  = 15
	CellHeight = 10
)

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

// WriteText draws maps for a terminal: the horizon from north round to north, and a digit for each cell.
func WriteText(w io.Writer, all []SkyMap) error {
	var text strings.Builder
	for _, m := range all {
		var grid [rows][columns]rune
		for _, c := range m.Cells {
			digit := &grid[c.Elevation/CellHeight][c.Azimuth/CellWidth]
			if *digit = '.'; c.Heard > 0 {
				*digit = '0' + rune(min(max((10*c.Heard+c.Listened/2)/c.Listened, 1), 9))
			}
		}
		fmt.Fprintf(&text, "Source %s\n", escape.Printable(m.Source, 64))
		for row := rows - 1; row >= 0; row-- {
			line := fmt.Sprintf("%3d° ", row*CellHeight)
			for _, digit := range grid[row] {
				line += " " + string(cmp.Or(digit, ' '))
			}
			text.WriteString(strings.TrimRight(line, " ") + "\n")
		}
		text.WriteString("      N           E           S           W\n")
		if suggestion := m.Suggestion(); suggestion != "" {
			text.WriteString("If it follows, add under follow: " + suggestion + "\n")
		}
		text.WriteString("\n")
	}
	text.WriteString("A digit is the tenths of the time that gave frames, a dot is none, and a blank is untried.\n")
	_, err := io.WriteString(w, text.String())
	return err
}
