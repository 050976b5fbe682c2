package sdr

import (
	"math"
	"slices"

	"github.com/tphakala/simd/f32"
)

// A blob is something in one look at a channel's spectrum that is shaped like its mode.
type blob struct {
	frequency float64 // of its centre, as the dongle has it
	spread    float64 // its RMS width, in hertz
	strength  float64 // its power over the noise in one hertz

	// edge is set if it fills only part of the look, so that its centre is unsure.
	edge  bool
	trace *trace // nil at an edge
}

// A finder picks the blobs out of a spectrum.
type finder struct {
	width, bin            float64 // of the mode, and of a bin, in hertz
	sorted, level, smooth []float32
}

// find takes the power in each bin, summed over some blocks, and scales it so that the noise is 1.
// lowest is the first bin's frequency.
func (f *finder) find(power []float32, lowest float64, blocks int) (blobs []blob) {
	if !f.scale(power, blocks) {
		return nil
	}
	box := int(f.width/4/f.bin)*2 + 1
	threshold := float32(1 + max(0.5, 6.5*math.Sqrt(2/float64(blocks*box))))
	if f.smooth = boxMeans(f.smooth, power, box); f32.Max(f.smooth) < threshold {
		return nil
	}
	f.removeCarriers(power, threshold)
	f.smooth = boxMeans(f.smooth, f.level, box)
	for from, to := range hills(f.smooth, threshold) {
		// Its foot lies under the threshold, unless another hill is there.
		for n := 0; n < box/2 && from > 0 && f.smooth[from-1] < threshold; n++ {
			from--
		}
		for n := 0; n < box/2 && to < len(power) && f.smooth[to] < threshold; n++ {
			to++
		}
		b := f.measure(power[from:to], f.level[from:to], f32.Max(f.smooth[from:to]), lowest+float64(from)*f.bin)
		// What is weaker than that cannot be decoded, and may be a mere shred of a burst's edge.
		if b.strength > 0.6*f.width && b.spread > 0.07*f.width && b.spread < 0.7*f.width {
			blobs = append(blobs, b)
		}
	}
	return f.withoutSidebands(blobs)
}

// scale takes the noise from the quieter bins, so that signals may fill over half of them.
func (f *finder) scale(power []float32, blocks int) (hasNoise bool) {
	f.sorted = f.sorted[:0]
	for i := 0; i < len(power); i += 1 + len(power)/160 {
		f.sorted = append(f.sorted, power[i])
	}
	if len(f.sorted) == 0 {
		return false
	}
	slices.Sort(f.sorted)
	noise := float64(f.sorted[len(f.sorted)*3/10]) / (1 - 0.55/math.Sqrt(float64(blocks)))
	if noise < 1e-30 {
		return false
	}
	f32.Scale(power, power, float32(1/noise))
	return true
}

// removeCarriers makes level the power without lines that are far narrower than the mode, by a running median.
func (f *finder) removeCarriers(power []float32, threshold float32) {
	f.level = append(f.level[:0], power...)
	half := min(int(f.width/5/f.bin), 4)
	for i := half; i < len(power)-half; i++ {
		if f.smooth[i] < threshold {
			continue
		}
		var near [9]float32
		for n, x := range power[i-half : i+half+1] {
			for ; n > 0 && near[n-1] > x; n-- {
				near[n] = near[n-1]
			}
			near[n] = x
		}
		f.level[i] = near[half]
	}
}

// measure cuts a hill's top off before it takes the centre. The data of the moment
// tilt the top one way or the other, and hardly move the flanks.
func (f *finder) measure(power, level []float32, peak float32, lowest float64) blob {
	var sum, first, second, cut, cutFirst, strength float64
	top := max(float64(peak-1)/2, 2)
	for i, x := range level {
		above, at := float64(x)-1, float64(i)
		sum, first, second = sum+above, first+above*at, second+above*at*at
		cut, cutFirst = cut+min(above, top), cutFirst+min(above, top)*at
		strength += float64(min(power[i], 8*x)) - 1 // A mode's own lines count, but not a carrier in it.
	}
	return blob{
		frequency: lowest + cutFirst/cut*f.bin, spread: math.Sqrt(max(second/sum-first*first/sum/sum, 0)) * f.bin,
		strength: max(strength, 1) * f.bin,
	}
}

func (f *finder) withoutSidebands(blobs []blob) (kept []blob) {
	for _, b := range blobs {
		beside := func(other blob) bool {
			return other.strength > 10*b.strength && math.Abs(other.frequency-b.frequency) < 1.3*f.width
		}
		if !slices.ContainsFunc(blobs, beside) {
			kept = append(kept, b)
		}
	}
	return kept
}

// boxMeans returns the mean of the odd number of values around each, taking noise to lie beyond the ends.
func boxMeans(means, values []float32, box int) []float32 {
	means = slices.Grow(means[:0], len(values))[:len(values)]
	sum, half, share := 0.0, box/2, 1/float64(box)
	for _, x := range values[:min(half, len(values))] {
		sum += float64(x - 1)
	}
	for i := range means {
		if i+half < len(values) {
			sum += float64(values[i+half] - 1)
		}
		if means[i] = float32(1 + sum*share); i >= half {
			sum -= float64(values[i-half] - 1)
		}
	}
	return means
}

// hills yields each stretch above a threshold. One is split at a valley 3 dB below both its
// sides, so that a weak signal is found on the skirt of a loud one.
func hills(heights []float32, threshold float32) func(yield func(from, to int) bool) {
	return func(yield func(from, to int) bool) {
		for i := 0; i < len(heights); {
			if heights[i] < threshold {
				i++
				continue
			}
			from, peak, valley := i, heights[i], i
			for ; i < len(heights) && heights[i] >= threshold; i++ {
				if low := heights[valley]; 2*low < peak && 2*low < heights[i] {
					i = valley
					break
				}
				if heights[i] > peak {
					peak, valley = heights[i], i
				} else if heights[i] < heights[valley] {
					valley = i
				}
			}
			if !yield(from, i) {
				return
			}
		}
	}
}
