package sdr

import (
	"math"
	"slices"
)

// Traces can mix where two transmitters cross. These tests go by frequency, and so catch what a trace would hide.

// A spot is where a blob was.
type spot struct {
	frequency, predicted float64
	trace                *trace
}

// mostSpots are kept of one frequency: the first few, and the latest.
const mostSpots = 12

func (t *traces) note(b *blob, predicted float64) {
	if t.spots == nil {
		t.spots = map[int][]spot{}
	}
	step := int(b.frequency / t.scatter())
	if len(t.spots[step]) == mostSpots {
		t.spots[step] = slices.Delete(t.spots[step], mostSpots/2, mostSpots/2+1)
	}
	t.spots[step] = append(t.spots[step], spot{b.frequency, predicted, b.trace})
}

// groundNear reports whether a signal may be that of a station on the ground. Either one is known to be near,
// or something was on that very frequency while the satellite's Doppler shift would have put it elsewhere.
func (t *traces) groundNear(frequency, predicted float64) bool {
	if t.groundKnown(frequency, 0.2*t.width) {
		return true
	}
	before, middle := 0, int(frequency/t.scatter())
	for step := middle - 2; step <= middle+2; step++ {
		for _, s := range t.spots[step] {
			// Another satellite sweeps through the same frequencies, a little sooner or later.
			swept := s.trace.inSky && t.steady(s.trace) &&
				math.Abs(s.trace.predicted-s.trace.firstPredicted) > 10*t.scatter()
			apart := (frequency - predicted) - (s.frequency - s.predicted)
			if math.Abs(apart) > 4.5*t.scatter() && !swept {
				before++
			}
		}
	}
	return before >= 2
}

// groundKnown reports whether a station that is proved to be on the ground is within some hertz of a frequency.
func (t *traces) groundKnown(frequency, within float64) bool {
	near := func(r *trace) bool { return r.onGround && math.Abs(frequency-r.meanFrequency) < within }
	return slices.ContainsFunc(t.all, near)
}

// steady is false of a trace that jumps about in frequency or strength, or has another beside it, as when
// two transmitters are mixed up. A satellite's may be like that too, so it only puts off the verdict.
func (t *traces) steady(r *trace) bool {
	const flicker = 4.5 // decibels
	beside := func(other *trace) bool {
		return other != r && other.n >= 4 && !other.onGround && math.Abs(other.offset-r.offset) < 0.1*t.width
	}
	return r.roughness < 4*t.scatter()*t.scatter() && r.flicker < flicker*flicker && !slices.ContainsFunc(t.all, beside)
}
