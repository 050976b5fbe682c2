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
func NewVector(n int) Vector { return Vector{make([]float32, n), make([]float32, n)} }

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
		for _, power := range powers {
			twiddles := NewVector(span)
			for j := range span {
				twiddles.set(j, turn(-float64(power*j)/float64(4*span)))
			}
			s.twiddles = append(s.twiddles, twiddles)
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
	re, im := from.Re, from.Im[:len(from.Re)]
	for i, at := range f.reversed[:len(re)] {
		into.Re[at], into.Im[at] = re[i], im[i]
	}
}

// transform turns shuffled numbers into their spectrum, in order. With the two parts swapped, it is the inverse.
func (f *fft) transform(v Vector) {
	for _, s := range f.stages {
		if t := s.twiddles; len(t) == 1 {
			f32.ButterflyComplexStage(v.Re, v.Im, s.span, t[0].Re, t[0].Im)
		} else {
			f32.ButterflyComplexStage4(v.Re, v.Im, s.span, t[0].Re, t[0].Im, t[1].Re, t[1].Im, t[2].Re, t[2].Im)
		}
	}
}

func (v Vector) swapped() Vector { return Vector{v.Im, v.Re} }

func powerOfTwo(atLeast int) int { return 1 << bits.Len(uint(atLeast-1)) }
