package history

import (
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
)

// A line gathers one field's values, newest first, into a bounded number of points.
//
// A point stands for a period of 2^shift milliseconds. Whenever there are too many,
// the period doubles and neighbours merge. Periods without values cost nothing, so
// the range need not be known, and one frame dated 1970 does not flatten the rest.
type line struct {
	limit  int
	shift  uint
	points []period
}

type period struct {
	last           int64 // the time of its newest value, in Unix milliseconds
	mean, min, max float64
	count          int
}

// slot numbers a time's period. The offset makes times before 1970 positive, so
// that all periods merge in the end.
func (l *line) slot(millis int64) int64 { return (millis + 1<<52) >> l.shift }

func (l *line) add(t time.Time, value float64) {
	l.put(period{t.UnixMilli(), value, value, value, 1})
	for len(l.points) > l.limit {
		finer := l.points
		l.shift, l.points = l.shift+1, l.points[:0]
		for _, p := range finer {
			l.put(p)
		}
	}
}

func (l *line) put(p period) {
	n := len(l.points)
	if n == 0 || l.slot(l.points[n-1].last) != l.slot(p.last) {
		l.points = append(l.points, p)
		return
	}
	into := &l.points[n-1]
	into.count += p.count
	into.min, into.max = min(into.min, p.min), max(into.max, p.max)
	share := float64(p.count) / float64(into.count) // A sum of large values could overflow.
	into.mean = min(max(into.mean*(1-share)+p.mean*share, into.min), into.max)
}

// A Point stands for the values of one period, and has the time of the last.
type Point struct {
	Time  display.Time `json:"time"`
	Value float64      `json:"value"`
	Min   float64      `json:"min"`
	Max   float64      `json:"max"`
	Count int          `json:"count"`
}

// oldestFirst returns the points as they are sent.
func (l *line) oldestFirst() []Point {
	points := make([]Point, 0, len(l.points))
	for _, p := range slices.Backward(l.points) {
		points = append(points, Point{display.Time{Time: time.UnixMilli(p.last).UTC()}, p.mean, p.min, p.max, p.count})
	}
	return points
}
