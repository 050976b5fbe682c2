package rotator

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/sidsd/sidsd/track"
)

// A Style is how a rotator follows one pass.
type Style string

// The styles.
const (
	Plain      Style = "plain"
	Overlapped Style = "overlapped" // it goes on past a full turn
	Flipped    Style = "flipped"    // half a turn round, looking back over the top
	Unwinding  Style = "unwinding"  // it meets its stop, and turns all the way round in mid-pass
)

// Steering is the moves for one pass.
type Steering struct {
	Style Style
	moves []move // in order, and at least one
}

type move struct {
	at time.Time
	to Position
}

// At returns the position that was last ordered by t, or else the first.
func (s *Steering) At(t time.Time) Position {
	next := sort.Search(len(s.moves), func(i int) bool { return s.moves[i].at.After(t) })
	return s.moves[max(next-1, 0)].to
}

// A Course is a satellite's direction at even steps, with no jump at north.
type Course struct {
	start  time.Time
	step   time.Duration
	points []Position
}

// NewCourse returns the course of an orbit for a stretch of time.
func NewCourse(station track.Station, orbit track.Orbit, start, end time.Time) Course {
	const mostPoints = 7200 // A satellite that stays up for longer than that many seconds moves slowly.
	length := end.Sub(start)
	c := Course{start: start, step: max(time.Second, length/mostPoints)}
	var point Position
	for offset := time.Duration(0); offset < length+c.step; offset += c.step {
		// The search for passes has shown that the orbit holds. Were it to fail, the antenna would wait.
		if look, err := station.Look(orbit, c.start.Add(offset)); err == nil {
			point = Position{nearestTurn(look.Azimuth, point.Azimuth), look.Elevation}
		}
		c.points = append(c.points, point)
	}
	return c
}

// A route is one way to follow a course: a position for each of its points.
type route struct {
	style  Style
	points []Position
}

// Steer plans the moves that point best. late gives the seconds that are lost in
// getting to a first position.
func (m *Mechanics) Steer(c Course, late func(first Position) float64) Steering {
	var best route
	least := math.Inf(1)
	for _, r := range m.routes(c) {
		r.points = m.anticipate(r.points, c.step)
		lost := m.secondsLost(r.points, c) + late(r.points[0])
		if r.style == Flipped {
			lost += 2 // The antenna is upside down, and the cables are bent furthest.
		}
		if lost < least {
			best, least = r, lost
		}
	}
	return Steering{Style: best.style, moves: m.moves(best.points, c)}
}

// routes lists the ways to follow a course. Each keeps within the limits, if need
// be by waiting at one.
func (m *Mechanics) routes(c Course) (routes []route) {
	add := func(style Style, place func(Position) Position) {
		r := route{style, make([]Position, len(c.points))}
		for i, point := range c.points {
			if r.points[i] = m.Clamp(place(point)); r.style == Plain && r.points[i].Azimuth > m.Min.Azimuth+360 {
				r.style = Overlapped
			}
		}
		routes = append(routes, r)
	}
	first := c.points[0].Azimuth
	for _, turns := range []track.Degrees{0, 360, -360} {
		add(Plain, func(p Position) Position {
			return Position{p.Azimuth - first + m.wrap(first) + turns, p.Elevation}
		})
		if m.canFlip() {
			add(Flipped, func(p Position) Position {
				return Position{p.Azimuth - first + m.wrap(first+180) + turns, 180 - p.Elevation}
			})
		}
	}
	// With more than a turn of travel, the jump can be made at either stop.
	for _, overlap := range []track.Degrees{0, max(m.Max.Azimuth-m.Min.Azimuth-360, 0)} {
		add(Unwinding, func(p Position) Position { return Position{m.wrap(p.Azimuth-overlap) + overlap, p.Elevation} })
	}
	return routes
}

// anticipate starts a swing that is too fast for the rotator early, so that it is
// as far ahead before the swing as it is behind after it. That is the mean of a
// rotator that lags and one that runs backwards in time, each twice as fast.
func (m *Mechanics) anticipate(points []Position, step time.Duration) []Position {
	lagging, leading := slices.Clone(points), slices.Clone(points)
	for i, j := 1, len(points)-2; j >= 0; i, j = i+1, j-1 {
		lagging[i] = m.Toward(lagging[i-1], points[i], 2*step.Seconds())
		leading[j] = m.Toward(leading[j+1], points[j], 2*step.Seconds())
	}
	for i, p := range leading {
		lagging[i] = Position{(lagging[i].Azimuth + p.Azimuth) / 2, (lagging[i].Elevation + p.Elevation) / 2}
	}
	return lagging
}

// secondsLost drives the rotator along a route, and weighs each moment by its miss.
func (m *Mechanics) secondsLost(points []Position, c Course) (lost float64) {
	const harmless, useless = 2, 15 // degrees
	antenna := points[0]
	for i, point := range points {
		antenna = m.Toward(antenna, point, c.step.Seconds())
		lost += min(max(float64(m.Miss(antenna, c.points[i])-harmless)/(useless-harmless), 0), 1)
	}
	return lost * c.step.Seconds()
}

// moves turns a route into as few moves as the tolerance allows. Each aims ahead
// by the tolerance, and holds until the satellite is as far past it.
func (m *Mechanics) moves(points []Position, c Course) (moves []move) {
	lastNear := func(i int) int {
		// Overhead a turn hardly moves the beam, but one that is put off cannot be caught up.
		weight := max(math.Abs(math.Cos(float64(points[i].Elevation)*math.Pi/180)), 0.5)
		near := func(p Position) bool {
			turn, tilt := float64(p.Azimuth-points[i].Azimuth), float64(p.Elevation-points[i].Elevation)
			return math.Hypot(turn*weight, tilt) <= float64(m.Tolerance)
		}
		last := i
		for last+1 < len(points) && near(points[last+1]) {
			last++
		}
		return last
	}
	for i := 0; i < len(points); {
		aim := lastNear(i)
		next := move{c.start.Add(time.Duration(i) * c.step), points[aim]}
		if i > 0 { // The rotator should be half way when the satellite is.
			last := moves[len(moves)-1]
			next.at = next.at.Add(-min(c.step/2+m.Travel(last.to, next.to)/2, next.at.Sub(last.at)))
		}
		moves = append(moves, next)
		i = lastNear(aim) + 1
	}
	return moves
}
