package follow

import (
	"math"
	"time"

	"github.com/sidsd/sidsd/internal/sky/direction"
	"github.com/sidsd/sidsd/track"
)

// A Position is a rotator's two angles. The azimuth may be below 0 or over 360,
// and an elevation over 90 looks backwards.
type Position struct{ Azimuth, Elevation track.Degrees }

// A Mast is a rotator and its limits. One whose elevation has no range turns in
// azimuth only.
type Mast struct {
	Min, Max  Position
	Speed     Position      // in degrees a second
	Tolerance track.Degrees // how far the satellite may be from the aim before a move
	Park      *Position     // nil to stay where the pass ended
}

// AzimuthOnly reports whether the antenna's elevation is fixed.
func (m *Mast) AzimuthOnly() bool { return m.Min.Elevation == m.Max.Elevation }

func (m *Mast) canFlip() bool { return m.Max.Elevation > 90 }

func (m *Mast) clamp(p Position) Position {
	return Position{
		min(max(p.Azimuth, m.Min.Azimuth), m.Max.Azimuth),
		min(max(p.Elevation, m.Min.Elevation), m.Max.Elevation),
	}
}

// wrap returns a bearing as an azimuth in the first turn from the lower stop.
func (m *Mast) wrap(bearing track.Degrees) track.Degrees {
	return bearing - 360*track.Degrees(math.Floor(float64(bearing-m.Min.Azimuth)/360))
}

// travel is how long a move takes. Both axes turn at once.
func (m *Mast) travel(from, to Position) time.Duration {
	seconds := max(abs(to.Azimuth-from.Azimuth)/m.Speed.Azimuth, abs(to.Elevation-from.Elevation)/m.Speed.Elevation)
	return time.Duration(float64(seconds) * float64(time.Second))
}

func (m *Mast) longestTravel() time.Duration { return m.travel(m.Min, m.Max) }

// likelyTravel estimates the move between two satellites before their steering is
// planned. A mast that flips can usually keep its stop out of the way.
func (m *Mast) likelyTravel(from, to Position) time.Duration {
	from.Azimuth, to.Azimuth = m.wrap(from.Azimuth), m.wrap(to.Azimuth)
	from, to = m.clamp(from), m.clamp(to)
	if m.canFlip() {
		to.Azimuth = nearestTurn(to.Azimuth, from.Azimuth)
	}
	return m.travel(from, to)
}

// toward returns where a rotator gets to, at full speed, in some seconds.
func (m *Mast) toward(from, to Position, seconds float64) Position {
	turn := func(from, to, speed track.Degrees) track.Degrees {
		reach := speed * track.Degrees(seconds)
		return min(max(to, from-reach), from+reach)
	}
	return Position{turn(from.Azimuth, to.Azimuth, m.Speed.Azimuth), turn(from.Elevation, to.Elevation, m.Speed.Elevation)}
}

// miss is the angle between the antenna and the satellite. A mast with a fixed
// elevation answers for its azimuth alone.
func (m *Mast) miss(antenna, satellite Position) track.Degrees {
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

func abs[T track.Degrees | track.Hertz](x T) T { return max(x, -x) }
