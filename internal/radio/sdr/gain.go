package sdr

import (
	"math"
	"time"
)

// The noise should be a few of the converter's steps: enough to hide its own, with room for a loud neighbour.
const (
	leastNoise, quietNoise, idealNoise, loudNoise = 1.2, 2.5, 4.0, 9.0
	// mostClipped is the share of samples that may be at the converter's limits.
	mostClipped = 0.001
	// restAfterClipping keeps the gain down between a loud neighbour's bursts.
	restAfterClipping = 2 * time.Minute
)

// tunerGains are in tenths of a decibel, by rtl_tcp's number for the tuner. It sends only how many there are.
var tunerGains = map[uint32][]int{
	1: {-10, 15, 40, 65, 90, 115, 140, 165, 190, 215, 240, 290, 340, 420}, // E4000
	5: r820tGains, 6: r820tGains,
}

var r820tGains = []int{
	0, 9, 14, 27, 37, 77, 87, 125, 144, 157, 166, 197, 207, 229, 254, 280, 297, 328, 338, 364, 372, 386, 402, 421, 434,
	439, 445, 480, 496,
}

// A gainControl chooses among a tuner's gains, from the unsigned bytes that it gives.
type gainControl struct {
	index, steps int

	since, clippedAt time.Time
	noise            float64 // the RMS of the quietest block since then
	clipped          float64 // the share in the worst one
}

// add takes a block, and reports whether the index has changed.
func (g *gainControl) add(raw []byte, now time.Time) (changed bool) {
	if now.Before(g.since) { // The last change may not have reached these samples.
		return false
	}
	rms, clipped := levels(raw)
	if g.since.IsZero() || g.noise == 0 {
		g.since, g.noise, g.clipped = now, rms, 0
	}
	if g.noise, g.clipped = min(g.noise, rms), max(g.clipped, clipped); now.Sub(g.since) < time.Second {
		return false
	}
	// The steps span about 50 dB.
	toIdeal := int(math.Round(20 * math.Log10(idealNoise/max(g.noise, 0.1)) / 50 * float64(g.steps)))
	before := g.index
	switch {
	case g.clipped > mostClipped:
		if g.clippedAt = now; g.noise > leastNoise {
			g.index -= max(g.steps/14, 1, -toIdeal/2)
		}
	case g.noise > loudNoise:
		g.index += min(toIdeal, -1)
	case g.noise < quietNoise && now.Sub(g.clippedAt) > restAfterClipping:
		g.index += min(max(toIdeal, 1), max(g.steps/4, 1))
	}
	if g.index, g.noise = min(max(g.index, 0), g.steps-1), 0; g.index != before {
		g.since = now.Add(settling)
	}
	return g.index != before
}

// levels looks at some of the bytes. An odd stride takes in both I and Q.
func levels(raw []byte) (rms, clipped float64) {
	var sum, squares, limits, n int
	for i := 0; i < len(raw); i += 61 {
		x := int(raw[i])
		if sum, squares, n = sum+x, squares+x*x, n+1; x == 0 || x == 255 {
			limits++
		}
	}
	mean := float64(sum) / float64(n)
	return math.Sqrt(max(float64(squares)/float64(n)-mean*mean, 1e-6)), float64(limits) / float64(n)
}
