package experience

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/passes"
)

const (
	// A gauge's window has so many readings, and only a few of any one satellite.
	windowLength, windowShare = 32, 4
	fewestReadings            = 10 // and so of three satellites at least
	fewestUsual               = 3  // of a satellite, before its readings say anything

	// A fall has the middle reading a third of the usual or less, and three quarters of them half or less.
	fall, partFall, recovery = -5.0, -3.0, -2.0 // dB
	// fallTime is longer than a neighbour's noise lasts in an evening.
	fallTime = 6 * time.Hour
	// acceptance is when a fall becomes the usual, as after a change to a smaller antenna.
	acceptance = 30 * day

	// nothing stands for a silent pass of a satellite that is nearly always heard.
	nothing = -100.0
)

// A gauge compares a source's latest passes with what is usual for their satellites, in decibels.
type gauge struct {
	Window []reading
	Usual  map[int]usual // from the readings that have left the window
	Low    time.Time     `json:",omitzero"` // since when the window has been
	Fallen time.Time     `json:",omitzero"` // the same, once that has lasted
}

type reading struct {
	NORAD int
	Time  time.Time
	Value float64
}

type usual struct {
	Mean  float64
	Count int
}

// measure gives a good pass to the gauges. Signals are scaled to a range of 1,000 km.
func (s *source) measure(l *Lesson, sat *satellite) {
	if !l.good() {
		return
	}
	if l.Account.SNR != 0 {
		s.Signals.add(reading{l.NORAD, l.End, l.Account.SNR + 20*math.Log10(l.highest.Range/1000)})
		s.Signals.weigh(l.End)
	}
	// Silence alone is the quiet's business, so only a pass that is heard can begin a fall.
	if l.Outcome == passes.Heard {
		s.Yield.add(reading{l.NORAD, l.End, 10 * math.Log10(float64(max(l.Frames, 1))/l.exposure.Minutes())})
		s.Yield.weigh(l.End)
	} else if sat.chance() >= 0.7 && !s.Quiet.unlikely() {
		s.Yield.add(reading{l.NORAD, l.End, nothing})
	}
}

func (g *gauge) add(r reading) {
	g.Window = append(g.Window, r)
	own := func(other reading) bool { return other.NORAD == r.NORAD }
	oldest := 0
	if others := slices.DeleteFunc(slices.Clone(g.Window), own); len(g.Window)-len(others) > windowShare {
		oldest = slices.IndexFunc(g.Window, own)
	} else if len(g.Window) <= windowLength {
		return
	}
	old := g.Window[oldest]
	if g.Window = slices.Delete(g.Window, oldest, oldest+1); old.Value == nothing || !g.Low.IsZero() {
		return
	}
	if g.Usual == nil {
		g.Usual = map[int]usual{}
	}
	const longest = 30
	u := g.Usual[old.NORAD]
	u.Count = min(u.Count+1, longest)
	u.Mean += (old.Value - u.Mean) / float64(u.Count)
	g.Usual[old.NORAD] = u
}

// forget drops the readings since a time.
func (g *gauge) forget(since time.Time) {
	g.Window = slices.DeleteFunc(g.Window, func(r reading) bool { return r.Time.After(since) })
}

// changes returns, in order, how far the window's readings are from the usual. Those of a satellite
// that has not been read for days are left out, since they would stay for ever.
func (g *gauge) changes(now time.Time) (changes []float64) {
	for _, r := range g.Window {
		if u := g.Usual[r.NORAD]; u.Count >= fewestUsual && now.Sub(r.Time) < 5*day {
			changes = append(changes, r.Value-u.Mean)
		}
	}
	slices.Sort(changes)
	return changes
}

func (g *gauge) weigh(now time.Time) {
	changes := g.changes(now)
	if len(changes) < fewestReadings && g.Low.IsZero() || len(changes) == 0 {
		return
	}
	middle, upper := changes[len(changes)/2], changes[len(changes)*3/4]
	switch {
	case middle > recovery:
		g.Low, g.Fallen = time.Time{}, time.Time{}
	case !g.Low.IsZero() && now.Sub(g.Low) >= acceptance:
		*g = gauge{}
	case middle <= fall && upper <= partFall:
		if g.Low = cmp.Or(g.Low, now); now.Sub(g.Low) >= fallTime {
			g.Fallen = g.Low
		}
	}
}

// depth is the middle change of the passes that were not silent, in decibels.
func (g *gauge) depth(now time.Time) float64 {
	changes := slices.DeleteFunc(g.changes(now), func(change float64) bool { return change < nothing/2 })
	if len(changes) == 0 {
		return nothing
	}
	return changes[len(changes)/2]
}
