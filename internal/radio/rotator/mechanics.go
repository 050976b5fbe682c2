package rotator

import (
	"math"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/direction"
	"github.com/sidsd/sidsd/track"
)

// A Position is a rotator's two angles. The azimuth may be below 0 or over 360,
// and an elevation over 90 looks backwards.
type Position struct{ Azimuth, Elevation track.Degrees }

// Toward returns the position that points at a satellite.
func Toward(look track.Look) Position { return Position{look.Azimuth, look.Elevation} }

// Mechanics are a rotator's limits and speed. One whose elevation has no range turns in
// azimuth only.
type Mechanics struct {
	Min, Max  Position
	Speed     Position      // in degrees a second
	Tolerance track.Degrees // how far the satellite may be from the aim before a move
	Park      *Position     // nil to stay where the pass ended
}

// MechanicsOf returns those that a config describes.
func MechanicsOf(r config.Rotator) *Mechanics {
	m := &Mechanics{
		Min: Position{r.Azimuth[0], r.Elevation[0]}, Max: Position{r.Azimuth[1], r.Elevation[1]},
		Speed: Position{r.Speed[0], r.Speed[1]}, Tolerance: r.Tolerance,
	}
	if r.Park != nil {
		m.Park = &Position{r.Park[0], r.Park[1]}
	}
	return m
}

// AzimuthOnly reports whether the antenna's elevation is fixed.
func (m *Mechanics) AzimuthOnly() bool { return m.Min.Elevation == m.Max.Elevation }

func (m *Mechanics) canFlip() bool { return m.Max.Elevation > 90 }

// Clamp returns the nearest position within the limits.
func (m *Mechanics) Clamp(p Position) Position {
	return Position{
		min(max(p.Azimuth, m.Min.Azimuth), m.Max.Azimuth),
		min(max(p.Elevation, m.Min.Elevation), m.Max.Elevation),
	}
}

// wrap returns a bearing as an azimuth in the first turn from the lower stop.
func (m *Mechanics) wrap(bearing track.Degrees) track.Degrees {
	return bearing - 360*track.Degrees(math.Floor(float64(bearing-m.Min.Azimuth)/360))
}

// Travel is how long a move takes. Both axes turn at once.
func (m *Mechanics) Travel(from, to Position) time.Duration {
	seconds := max(abs(to.Azimuth-from.Azimuth)/m.Speed.Azimuth, abs(to.Elevation-from.Elevation)/m.Speed.Elevation)
	return time.Duration(float64(seconds) * float64(time.Second))
}

// LongestTravel is how long a move from one corner to the other takes.
func (m *Mechanics) LongestTravel() time.Duration { return m.Travel(m.Min, m.Max) }

// LikelyTravel estimates the move between two satellites before their steering is
// planned. A rotator that flips can usually keep its stop out of the way.
func (m *Mechanics) LikelyTravel(from, to Position) time.Duration {
	from.Azimuth, to.Azimuth = m.wrap(from.Azimuth), m.wrap(to.Azimuth)
	from, to = m.Clamp(from), m.Clamp(to)
	if m.canFlip() {
		to.Azimuth = nearestTurn(to.Azimuth, from.Azimuth)
	}
	return m.Travel(from, to)
}

// Toward returns where a rotator gets to, at full speed, in some seconds.
func (m *Mechanics) Toward(from, to Position, seconds float64) Position {
	turn := func(from, to, speed track.Degrees) track.Degrees {
		reach := speed * track.Degrees(seconds)
		return min(max(to, from-reach), from+reach)
	}
	return Position{
		turn(from.Azimuth, to.Azimuth, m.Speed.Azimuth), turn(from.Elevation, to.Elevation, m.Speed.Elevation),
	}
}

// Miss is the angle between the antenna and the satellite. A rotator with a fixed
// elevation answers for its azimuth alone.
func (m *Mechanics) Miss(antenna, satellite Position) track.Degrees {
	if m.AzimuthOnly() {
		antenna.Elevation = satellite.Elevation
	}
	return track.Degrees(direction.Between(float64(antenna.Azimuth), float64(antenna.Elevation),
		float64(satellite.Azimuth), float64(satellite.Elevation)))
}

// nearestTurn adds whole turns to an azimuth until it is within 180° of another.
func nearestTurn(azimuth, near track.Degrees) track.Degrees {
	return azimuth + 360*track.Degrees(math.Round(float64(near-azimuth)/360))
}

func abs(x track.Degrees) track.Degrees { return max(x, -x) }
