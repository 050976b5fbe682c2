package sdr

import (
	"math"
	"slices"
	"time"
)

const (
	// proof is the logarithm of the odds at which a signal is taken to be in the sky, or on the ground.
	proof = 7.0
	// wander is how a transmitter's offset strays, in hertz for the root of a second. Most of it is old elements.
	wander = 40.0
	// mostTraces bounds what a channel remembers in a crowded band.
	mostTraces = 48
)

// A trace is one transmitter's blobs through a pass. The satellite keeps its offset from the
// prediction, and a station on the ground keeps its frequency, which tells the two apart.
type trace struct {
	offset, variance float64 // from the prediction, smoothed
	spread, strength float64 // the usual one, and the greatest
	roughness        float64 // the mean square of how far its blobs fall from that offset
	last, flicker    float64 // the latest blob's strength, and the mean square of the decibels from one to the next
	seen             time.Time
	predicted        float64 // then

	// The sums for a line through its offsets, against the prediction. Both count from the first blob.
	firstPredicted, firstOffset float64
	n, x, y, xx, xy, yy         float64

	inSky, onGround bool    // proved
	suspect         bool    // it is less like the satellite than it should be
	wasSuspect      bool    // it has been, with blobs enough to go by
	meanFrequency   float64 // of its latest blobs
}

// traces are those of one channel's pass.
type traces struct {
	width float64 // of the mode
	all   []*trace
	spots map[int][]spot // by their frequency, in steps of scatter
}

// scatter is how well one look gives the centre of a signal that can just be decoded.
func (t *traces) scatter() float64 { return max(0.012*t.width, 40) }

// add gives a blob to the trace that it continues, or to a new one.
func (t *traces) add(b *blob, predicted float64, now time.Time) {
	offset, nearest := b.frequency-predicted, math.Inf(1)
	for _, r := range t.all {
		inSky, onGround := math.Abs(offset-r.offset), math.Abs(b.frequency-r.predicted-r.offset)
		gate, miss := max(0.08*t.width, 300), min(inSky, onGround)
		switch {
		case r.onGround:
			miss = math.Abs(b.frequency - r.meanFrequency)
		case r.inSky:
			gate, miss = max(gate, 3.5*wander*math.Sqrt(now.Sub(r.seen).Seconds())), inSky
		}
		// A trace that has lasted is the likelier, so that strays beside it do not split it.
		if weighted := miss / min(r.n, 2); weighted < nearest && miss < gate {
			b.trace, nearest = r, weighted
		}
	}
	if b.trace == nil {
		b.trace = &trace{
			offset: offset, variance: math.MaxFloat32, spread: b.spread, seen: now, predicted: predicted,
			firstPredicted: predicted, firstOffset: offset,
		}
		if len(t.all) == mostTraces {
			slices.SortStableFunc(t.all, func(a, b *trace) int { return int(a.n - b.n) })
			t.all = slices.Delete(t.all, 0, 1)
		}
		t.all = append(t.all, b.trace)
	}
	b.trace.smooth(b, predicted, now, t.scatter())
	b.trace.weigh(predicted, offset, t.scatter())
	t.note(b, predicted)
}

func (r *trace) smooth(b *blob, predicted float64, now time.Time, scatter float64) {
	if r.variance += wander * wander * now.Sub(r.seen).Abs().Seconds(); !r.inSky {
		r.variance += (predicted - r.predicted) * (predicted - r.predicted)
	}
	if miss := b.frequency - predicted - r.offset; r.n > 0 {
		r.roughness += (miss*miss - r.roughness) / min(r.n, 100)
		r.flicker += (math.Pow(decibels(b.strength/r.last), 2) - r.flicker) / min(r.n, 100)
	}
	gain := r.variance / (r.variance + scatter*scatter)
	r.offset, r.variance = r.offset+gain*(b.frequency-predicted-r.offset), gain*scatter*scatter
	r.spread, r.strength = r.spread+(b.spread-r.spread)/min(r.n+1, 20), max(r.strength, b.strength)
	r.meanFrequency += (b.frequency - r.meanFrequency) / min(r.n+1, 20)
	r.seen, r.predicted, r.last = now, predicted, b.strength
}

// weigh fits the line, whose slope is 0 for the satellite and −1 for the ground.
func (r *trace) weigh(predicted, offset, scatter float64) {
	x, y := predicted-r.firstPredicted, offset-r.firstOffset
	r.n, r.x, r.y, r.xx, r.xy, r.yy = r.n+1, r.x+x, r.y+y, r.xx+x*x, r.xy+x*y, r.yy+y*y
	xx, xy, yy := r.xx-r.x*r.x/r.n, r.xy-r.x*r.y/r.n, r.yy-r.y*r.y/r.n
	if xx < 1 {
		return
	}
	slope := xy / xx
	variance := max(scatter*scatter, (yy-slope*xy)/max(r.n-2, 1)) / xx // of the slope
	// The looks at one burst share some of their error, so the shift must be clear as well.
	odds, doubt := (slope+0.5)/variance, math.Sqrt(variance)
	shifted := r.n >= 6 && math.Abs(x) > 2.5*max(scatter, math.Sqrt(r.roughness))
	// Old elements tilt the line a little. Two transmitters in one trace tilt it more.
	r.suspect = odds < -1 || slope < -0.15-1.5*doubt
	r.wasSuspect = r.wasSuspect || r.suspect && r.n >= 12
	r.inSky = (r.inSky || shifted && odds > proof && slope > -0.3) && !r.suspect && slope < 0.5+3*doubt
	r.onGround = (r.onGround || shifted && odds < -proof) && odds < 0 && slope > -1.5-3*doubt
}
