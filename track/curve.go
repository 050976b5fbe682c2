package track

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/sidsd/sidsd/track/sgp4"
)

const (
	// The elevation has about one peak and one trough a revolution, so at 30
	// samples a revolution each shows as a sample beyond both its neighbours.
	stepAngle = 0.2 // radians of the satellite's travel

	// Far out, the Earth's turning shapes the curve more than the orbit does.
	longestStep  = 10 * time.Minute
	shortestStep = time.Second

	resolution = time.Millisecond
	nadir      = Degrees(-90)
)

// elevationCurve is a satellite's elevation over time. Where the orbit fails
// the curve lies at the nadir, so that the searches need no error paths, and
// the earliest failure is kept.
type elevationCurve struct {
	station Station
	orbit   Orbit
	start   time.Time

	err      error
	failedAt time.Duration
}

type point struct {
	offset    time.Duration // from the curve's start
	elevation Degrees
}

func (p point) up() bool { return p.elevation > 0 }

func (c *elevationCurve) failedBy(offset time.Duration) bool {
	return c.err != nil && c.failedAt <= offset
}

func (c *elevationCurve) at(offset time.Duration) (point, sgp4.State) {
	t := c.start.Add(offset)
	satellite, err := c.orbit.At(t)
	if err != nil {
		if !c.failedBy(offset) {
			c.err, c.failedAt = err, offset
		}
		return point{offset, nadir}, sgp4.State{}
	}
	here := c.station.horizonAt(t)
	sight := difference(satellite.Position, here.Position)
	sine := dot(sight, here.up) / math.Sqrt(dot(sight, sight))
	return point{offset, degrees(math.Asin(max(-1, min(1, sine))))}, satellite
}

// sample walks the curve from end to end, or to the orbit's first failure, in
// steps that shorten as the satellite speeds up towards perigee.
func (c *elevationCurve) sample(length time.Duration) (points []point) {
	for offset := time.Duration(0); ; {
		p, satellite := c.at(offset)
		points = append(points, p)
		if offset == length || c.err != nil {
			return points
		}
		step := longestStep
		seconds := stepAngle * math.Sqrt(dot(satellite.Position,
			satellite.Position)/dot(satellite.Velocity, satellite.Velocity))
		if seconds < longestStep.Seconds() {
			step = max(shortestStep, time.Duration(seconds)*time.Second)
		}
		offset += min(step, length-offset)
	}
}

// withTurningPoints adds what can hide between samples: every peak, since one
// between two samples below the horizon may be a grazing pass, and every trough
// above the horizon, since it may cut a long pass in two.
func (c *elevationCurve) withTurningPoints(samples []point) []point {
	points := slices.Clone(samples)
	for i, p := range samples {
		before, after := samples[max(i-1, 0)], samples[min(i+1, len(samples)-1)]
		if p.elevation >= max(before.elevation, after.elevation) {
			points = append(points, c.turningPoint(before.offset, after.offset, peak))
		}
		if p.up() && p.elevation <= min(before.elevation, after.elevation) {
			points = append(points, c.turningPoint(before.offset, after.offset, trough))
		}
	}
	slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.offset, b.offset) })
	return points
}

// The signs that make either kind of turning point a maximum.
const peak, trough Degrees = 1, -1

// turningPoint is a golden-section search. It compares elevations, because the
// model's velocity is not quite the derivative of its position, and on the flat
// curve of a high orbit a rate would vanish in the wrong place.
func (c *elevationCurve) turningPoint(near, far time.Duration, sign Degrees) point {
	section := func(from, to time.Duration) point {
		p, _ := c.at(from + time.Duration(float64(to-from)/math.Phi))
		return p
	}
	best := section(far, near)
	for (far - near).Abs() > resolution {
		if probe := section(near, far); sign*probe.elevation > sign*best.elevation {
			near, best = best.offset, probe
		} else {
			near, far = probe.offset, near
		}
	}
	return best
}

// crossing bisects for the first moment on after's side of the horizon.
func (c *elevationCurve) crossing(before, after point) time.Duration {
	for after.offset-before.offset > resolution {
		if middle, _ := c.at(before.offset + (after.offset-before.offset)/2); middle.up() == after.up() {
			after = middle
		} else {
			before = middle
		}
	}
	return after.offset
}
