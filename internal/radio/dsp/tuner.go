package dsp

import (
	"math"
	"math/cmplx"
)

// transition is the bins that a filter takes on each side of its edge, to go from passing to 60 dB down.
const transition = 8

// A Tuner gives one channel of a stream, at a rate of its own. Its frequency may change from
// block to block with no jump in phase.
type Tuner struct {
	grid Grid
	rate float64
	half int // it takes so many bins on each side of the centre

	// The chirp-z transform: multiply, convolve by two FFTs, multiply.
	fft                  *fft
	before, chirp, after Vector
	weights, work, spare Vector

	phase float64 // of its oscillator at the next block's first valid moment, in turns
}

// NewTuner takes the channel's width in hertz, between the points that are 6 dB down.
func NewTuner(grid Grid, rate, width float64) *Tuner {
	t := &Tuner{grid: grid, rate: rate, half: int(width/2/grid.BinWidth()) + transition}
	bins, most := 2*t.half+1, int(float64(grid.Hop())*rate/grid.Rate)+1
	size := powerOfTwo(bins + most - 1)
	t.fft, t.weights, t.work, t.spare = fftOf(size), NewVector(bins), NewVector(size), NewVector(size)
	t.before, t.chirp, t.after = NewVector(bins), NewVector(size), NewVector(most)

	// Bin k turns by k·m·step to sample m, and k·m is (k² + m² − (m − k)²) / 2.
	step := grid.BinWidth() / rate
	chirp := func(n int) complex128 { return turn(step * float64(n) * float64(n) / 2) }
	for k, gain := range response(grid, width, t.half) {
		t.before.set(k, chirp(k)*complex(gain/float64(grid.Size)/float64(size), 0))
	}
	for n := 1 - bins; n < most; n++ {
		t.work.set((n+size)%size, cmplx.Conj(chirp(n)))
	}
	t.fft.shuffle(t.chirp, t.work)
	t.fft.transform(t.chirp)
	for m := range most {
		t.after.set(m, chirp(m))
	}
	return t
}

// response returns the gains of a Kaiser-windowed low-pass filter that just fits the blocks' overlap.
func response(grid Grid, width float64, half int) []float64 {
	const beta = 5.65 // for 60 dB
	taps, spectrum, edge := NewVector(grid.Size), NewVector(grid.Size), grid.Edge()
	for n := range edge + 1 {
		tap, x := width/grid.Rate, float64(n)/float64(edge)
		if n > 0 {
			tap = math.Sin(math.Pi*tap*float64(n)) / (math.Pi * float64(n))
		}
		taps.Re[n] = float32(tap * besselI0(beta*math.Sqrt(1-x*x)) / besselI0(beta))
		taps.Re[(grid.Size-n)%grid.Size] = taps.Re[n]
	}
	f := fftOf(grid.Size)
	f.shuffle(spectrum, taps)
	f.transform(spectrum)
	gains := make([]float64, 2*half+1)
	for k := range gains {
		gains[k] = float64(spectrum.Re[min(max(k-half, half-k), grid.Size/2)])
	}
	return gains
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; k < 20; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

// Reach returns how many bins it needs on each side of a frequency's own.
func (t *Tuner) Reach() int { return t.half + 1 }

// Follow makes the tuner carry on from another, as when a channel changes its width.
func (t *Tuner) Follow(other *Tuner) { t.phase = other.phase }

// Tune returns one block's samples around a frequency, in hertz from the stream's centre.
// They last until the next call. The strip must have Reach bins on each side.
func (t *Tuner) Tune(s *Strip, frequency float64) Vector {
	g := t.grid
	first := int(math.Round(frequency/g.BinWidth())) - t.half
	first = min(max(first, s.First), s.First+len(s.Re)-len(t.weights.Re))

	// The block gives those of the channel's samples that fall in its middle, the first a little late.
	perBlock := float64(g.Hop()) * t.rate / g.Rate
	begins := float64(s.Block) * perBlock
	count := int(math.Ceil(float64(s.Block+1)*perBlock) - math.Ceil(begins))
	late := (math.Ceil(begins) - begins) / t.rate
	start := float64(g.Edge())/g.Rate + late // in seconds from the block's own start

	t.weights.product(s.Slice(first-s.First, first-s.First+len(t.weights.Re)), t.before)
	rotate(t.weights, 0, g.BinWidth()*start)
	t.fft.shuffle(t.work, t.weights)
	t.fft.transform(t.work)
	t.work.product(t.work, t.chirp)
	t.fft.shuffle(t.spare, t.work)
	t.fft.transform(t.spare.swapped())

	out, lowest := t.spare.Slice(0, min(count, len(t.after.Re))), float64(first)*g.BinWidth()
	out.product(out, t.after.Slice(0, len(out.Re)))
	rotate(out, lowest*start-t.phase-frequency*late, (lowest-frequency)/t.rate)
	_, t.phase = math.Modf(t.phase + frequency*float64(g.Hop())/g.Rate)
	return out
}

// rotate multiplies by an oscillator that starts at a phase and goes on by a step, both in turns.
func rotate(v Vector, phase, step float64) {
	// One vector's worth is worked out, and then turned as a whole. That is far quicker than number by number.
	const lanes = 32
	var re, im, leapRe, leapIm [lanes]float32
	oscillator, leap := Vector{re[:], im[:]}, Vector{leapRe[:], leapIm[:]}
	at, by, far := turn(phase), turn(step), turn(lanes*step)
	for i := range lanes {
		oscillator.set(i, at)
		leap.set(i, far)
		at *= by
	}
	for from := 0; from < len(v.Re); from += lanes {
		part := v.Slice(from, min(from+lanes, len(v.Re)))
		part.product(part, oscillator.Slice(0, len(part.Re)))
		oscillator.product(oscillator, leap)
	}
}
