// Package dsp cuts narrow channels out of a wide stream of samples.
//
//	samples ─ Analyser: one long FFT for all ─┬─ Tuner: a few of its bins, filtered, back to 48 kHz ─ FM
//	                                          └─ Tuner ...
//
// That is overlap-save filtering. The way back is a chirp-z transform, which can give samples at any
// moments, so no rate needs a resampler. Numbers are float32, with real and imaginary parts apart,
// as package simd's vector instructions want them.
package dsp

import (
	"math"
	"math/bits"
	"sync"

	"github.com/tphakala/simd/f32"
)

// A Vector is complex numbers.
type Vector struct{ Re, Im []float32 }

// NewVector returns n zeros.
func NewVector(n int) Vector { return newVectors(1, n)[0] }

// newVectors lays their parts out a little apart. At a power of two from each other, as in
// an FFT, they would all compete for the same few lines of the processor's cache.
func newVectors(count, n int) (vectors []Vector) {
	const apart = 48
	for all := make([]float32, 2*count*(n+apart)); len(all) > 0; all = all[2*(n+apart):] {
		vectors = append(vectors, Vector{all[:n:n], all[n+apart : 2*n+apart : 2*n+apart]})
	}
	return vectors
}

// Slice shares the numbers from one index up to another.
func (v Vector) Slice(from, to int) Vector { return Vector{v.Re[from:to], v.Im[from:to]} }

func (v Vector) clear() {
	clear(v.Re)
	clear(v.Im)
}

func (v Vector) set(i int, c complex128) { v.Re[i], v.Im[i] = float32(real(c)), float32(imag(c)) }

// product makes v the product of two others.
func (v Vector) product(a, b Vector) { f32.MulComplex(v.Re, v.Im, a.Re, a.Im, b.Re, b.Im) }

// turn returns the point on the unit circle at so many whole turns.
func turn(turns float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * (turns - math.Floor(turns)))
	return complex(cos, sin)
}

// An fft is the tables for one size, a power of two. It never changes.
type fft struct {
	reversed []int32 // each index with its bits in reverse
	stages   []stage
}

// A stage combines four parts of one span, or two if the size is an odd power.
type stage struct {
	span     int
	twiddles []Vector
}

var ffts sync.Map

func fftOf(size int) *fft {
	if known, ok := ffts.Load(size); ok {
		return known.(*fft)
	}
	f := &fft{reversed: make([]int32, size)}
	for i := range size {
		f.reversed[i] = int32(bits.Reverse32(uint32(i)) >> (33 - bits.Len(uint(size))))
	}
	for span := 1; span < size; span *= 4 {
		s, powers := stage{span: span}, []int{2, 1, 3}
		if 4*span > size {
			powers = powers[:1]
		}
		s.twiddles = newVectors(len(powers)+1, span)[1:] // The first would line up with the numbers.
		for i, power := range powers {
			for j := range span {
				s.twiddles[i].set(j, turn(-float64(power*j)/float64(4*span)))
			}
		}
		f.stages = append(f.stages, s)
	}
	ffts.Store(size, f)
	return f
}

// shuffle puts the numbers of from where transform wants them. If they are too few, zeros follow.
func (f *fft) shuffle(into, from Vector) {
	if len(from.Re) < len(into.Re) {
		into.clear()
	}
	re, im, intoRe, intoIm := from.Re, from.Im[:len(from.Re)], into.Re, into.Im[:len(into.Re)]
	for i, at := range f.reversed[:len(re)] {
		intoRe[at], intoIm[at] = re[i], im[i]
	}
}

// transform turns shuffled numbers into their spectrum, in order. With the two parts swapped, it is the inverse.
func (f *fft) transform(v Vector) { apply(f.stages, v) }

func apply(stages []stage, v Vector) {
	for _, s := range stages {
		if t := s.twiddles; len(t) == 1 {
			f32.ButterflyComplexStage(v.Re, v.Im, s.span, t[0].Re, t[0].Im)
		} else {
			f32.ButterflyComplexStage4(v.Re, v.Im, s.span, t[0].Re, t[0].Im, t[1].Re, t[1].Im, t[2].Re, t[2].Im)
		}
	}
}

func (v Vector) swapped() Vector { return Vector{v.Im, v.Re} }

func powerOfTwo(atLeast int) int { return 1 << bits.Len(uint(atLeast-1)) }
