package hamlib

import (
	"math"
	"time"

	"github.com/sidsd/sidsd/track"
)

// A Mast is how a rotator can turn, in the angles that its rotctld takes.
type Mast struct {
	Azimuth, Elevation [2]track.Degrees // the ends of its travel; equal if it has none
	Speed              [2]track.Degrees // in a second, in azimuth and in elevation
}

// A position is an azimuth and an elevation.
type position [2]float64

const (
	// A rotator stops a little short. Over nearAim it is told again, and over farAim it is not there.
	nearAim, farAim = 3.0, 10.0
	// A reading that changes by less than stillness may only flicker.
	stillness = 2.0

	// Some controllers go to an azimuth by the shortest way, whatever turn they are on. So a move of more than
	// longestMove is ordered in legs, each of which is replaced when only lastOfLeg is left of it.
	longestMove, leg, lastOfLeg = 170.0, 150.0, 75.0
)

func (m Mast) known() bool { return m.Speed[0] > 0 && m.Speed[1] > 0 }

// level reports whether the elevation is fixed.
func (m Mast) level() bool { return m.known() && m.Elevation[0] == m.Elevation[1] }

func (m Mast) ends(axis int) (low, high float64) {
	ends := [...][2]track.Degrees{m.Azimuth, m.Elevation}[axis]
	return float64(ends[0]), float64(ends[1])
}

func (m Mast) clamp(p position) position {
	for axis := range p {
		low, high := m.ends(axis)
		p[axis] = min(max(p[axis], low), high)
	}
	// With south_zero, Hamlib takes 180 for -180, which is at the other stop.
	if m.Azimuth[1] == 180 {
		p[0] = min(p[0], 179.99)
	}
	return p
}

func (m Mast) travel(axis int, degrees float64) time.Duration {
	return time.Duration(degrees / float64(m.Speed[axis]) * float64(time.Second))
}

// apart returns how far two positions are from each other on one axis, whole turns aside.
func apart(axis int, a, b position) float64 { return math.Abs(math.Remainder(a[axis]-b[axis], 360)) }

// A winding follows which turn a rotator is on. Some report the very angle that they take, and
// others a bearing from 0 to 360.
type winding struct {
	azimuth, reading float64
	read             time.Time // zero if there was none yet
	wraps            bool      // It was seen to go from 360 to 0, or back.
}

// note takes a reading, and sets the azimuth as the rotator's orders count it.
func (w *winding) note(reading float64, m Mast) {
	const tooSoonForATurn = 2 * time.Second
	w.wraps = w.wraps || math.Abs(reading-w.reading) > 300 && time.Since(w.read) < tooSoonForATurn
	low, high := m.ends(0)
	// With only one turn of travel, a reading can be in doubt only at the stop.
	likely := reading
	if !w.read.IsZero() && (w.wraps || high-low <= 360+farAim) {
		likely = w.azimuth
	}
	least := math.Inf(1)
	for _, turns := range []float64{0, -360, 360, -720, 720} {
		azimuth := reading + turns
		outside := max(low-farAim-azimuth, azimuth-high-farAim, 0)
		if cost := 1000*outside + math.Abs(azimuth-likely); cost < least {
			w.azimuth, least = azimuth, cost
		}
	}
	w.reading, w.read = reading, time.Now()
}

// A progress judges whether a rotator gets where it is wanted, axis by axis.
type progress [2]struct {
	anchor       position // where it was last seen to move
	still, away  spell
	stuck, stray bool
}

var axes = [2]string{"azimuth", "elevation"}

// note takes a reading, and the position that is wanted, if any.
// A fault is kept between passes, until the rotator is seen to move or to be in its place.
func (p *progress) note(at position, wanted *position, m Mast) {
	underWay := false // Some controllers turn one axis after the other.
	for i := range p {
		underWay = underWay || wanted != nil && apart(i, at, p[i].anchor) > stillness && apart(i, at, *wanted) > farAim
	}
	for i := range p {
		axis := &p[i]
		moving := apart(i, at, axis.anchor) > stillness
		if moving {
			axis.anchor, axis.stuck = at, false
		}
		low, high := m.ends(i)
		if wanted == nil || !m.known() || low == high {
			axis.still.note(false)
			axis.away.note(false)
			axis.stray = axis.stray && !moving
			continue
		}
		away := apart(i, at, *wanted) > farAim
		standing, missing := axis.still.note(away && !underWay), axis.away.note(away)
		axis.stuck = away && (axis.stuck || standing > settling+m.travel(i, stillness))
		axis.stray = away && (axis.stray || missing > settling+2*m.travel(i, high-low))
	}
}
