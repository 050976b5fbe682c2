package experience

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/track"
)

const (
	columns, rows = 360 / CellWidth, 90 / CellHeight
	// halfLife lets a map follow the leaves, and an antenna that has been moved.
	halfLife = 30 * day
	// alive is for how long after a frame a satellite's silence is put down to where it is.
	alive = 2 * day
)

// A sky counts steps, by column and then row.
type sky struct {
	Halved       time.Time
	Steps, Heard [columns][rows]float32
}

// chart adds a pass to the source's sky, if its silent parts can be blamed on nothing else.
func (s *source) chart(l *Lesson, sat *satellite) {
	framesKnown := l.Outcome != passes.Heard || len(l.Times) > 0
	if l.attended() < 0.9 || !framesKnown || l.End.Sub(sat.Heard) > alive || s.Quiet.unlikely() {
		return
	}
	k := &s.Sky
	if k.Halved = cmp.Or(k.Halved, l.End); l.End.Sub(k.Halved) >= halfLife {
		k.Halved = l.End
		for i := range columns * rows {
			k.Steps[i/rows][i%rows] /= 2
			k.Heard[i/rows][i%rows] /= 2
		}
	}
	for _, g := range l.steps {
		column, row := int(g.Azimuth/CellWidth)%columns, min(int(max(g.Elevation, 0)/CellHeight), rows-1)
		if k.Steps[column][row]++; g.heard {
			k.Heard[column][row]++
		}
	}
}

// SkyMaps returns one for each source of a config that has listened to a living satellite.
func (e *Experience) SkyMaps(cfg *config.Config) (all []SkyMap) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, name := range slices.Sorted(maps.Keys(e.Sources)) {
		k, settings := &e.Sources[name].Sky, cfg.Source(name)
		if settings == nil || k.Halved.IsZero() {
			continue
		}
		m, view := SkyMap{Source: name, CellWidth: CellWidth, CellHeight: CellHeight}, cfg.View(settings)
		seconds := func(steps float32) int { return int(float64(steps) * step.Seconds()) }
		for i := range columns * rows {
			if c, r := i/rows, i%rows; seconds(k.Steps[c][r]) > 0 {
				m.Cells = append(m.Cells, Cell{c * CellWidth, r * CellHeight, seconds(k.Steps[c][r]),
					seconds(k.Heard[c][r])})
			}
		}
		m.Blocked = slices.DeleteFunc(k.blocked(), func(s Sector) bool { return s.hiddenFrom(view) })
		all = append(all, m)
	}
	return all
}

// hiddenFrom reports whether a view sees none of the sector's cells.
func (s Sector) hiddenFrom(view config.View) bool {
	width := (s.Azimuth[1]-s.Azimuth[0]+359)%360 + 1
	for turn := CellWidth / 2; turn < width; turn += CellWidth {
		if view.Sees(track.Degrees((s.Azimuth[0]+turn)%360), track.Degrees(s.Below-CellHeight/2)) {
			return false
		}
	}
	return true
}
