package dsp

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/tphakala/simd/f32"
)

// A Format is how a sample's I and Q are written, by SigMF's name.
type Format string

// The formats.
const (
	Uint8   Format = "cu8"
	Int8    Format = "ci8"
	Int16   Format = "ci16_le"
	Int32   Format = "ci32_le"
	Float32 Format = "cf32_le"
)

// Size returns the bytes of a sample, or 0 for an unknown format.
func (f Format) Size() int {
	switch f {
	case Uint8, Int8:
		return 2
	case Int16:
		return 4
	case Int32, Float32:
		return 8
	}
	return 0
}

// gather converts the samples at some indexes, so that full scale is 1.
// Doing that while shuffling for the FFT saves a pass over them.
func (f Format) gather(into Vector, raw []byte, indexes []int32) {
	re, im := into.Re[:len(indexes)], into.Im[:len(indexes)]
	switch f {
	case Int16:
		for i, at := range indexes {
			pair := binary.LittleEndian.Uint32(raw[4*int(at):])
			re[i], im[i] = float32(int16(pair))/32768, float32(int16(pair>>16))/32768
		}
	case Int32:
		for i, at := range indexes {
			pair := binary.LittleEndian.Uint64(raw[8*int(at):])
			re[i], im[i] = float32(int32(pair))/(1<<31), float32(int32(pair>>32))/(1<<31)
		}
	case Float32:
		for i, at := range indexes {
			pair := binary.LittleEndian.Uint64(raw[8*int(at):])
			re[i], im[i] = finite(uint32(pair)), finite(uint32(pair>>32))
		}
	}
}

// finite gives 0 for what is no number, or so large that its power would be none.
func finite(pattern uint32) float32 {
	if x := math.Float32frombits(pattern); x < 1e9 && x > -1e9 {
		return x
	}
	return 0
}

// A Leveller writes samples as Int16, whatever their scale. It puts the first at a hundredth
// of full scale, and changes its gain only for a signal that would clip. The zero value is ready.
type Leveller struct {
	gain   float64
	re, im []int16
}

// AppendIQ adds the samples.
func (l *Leveller) AppendIQ(out []byte, v Vector) []byte {
	n := len(v.Re)
	switch rms := math.Sqrt(float64(f32.SumOfSquares(v.Re)+f32.SumOfSquares(v.Im)) / float64(n)); {
	case l.gain == 0 && rms > 0:
		l.gain = 0.01 / rms
	case l.gain*rms > 0.4:
		l.gain = 0.2 / rms
	}
	l.re, l.im = slices.Grow(l.re[:0], n)[:n], slices.Grow(l.im[:0], n)[:n]
	f32.Float32ToInt16Scale(l.re, v.Re, float32(l.gain*math.MaxInt16))
	f32.Float32ToInt16Scale(l.im, v.Im, float32(l.gain*math.MaxInt16))
	for i, re := range l.re {
		out = binary.LittleEndian.AppendUint32(out, uint32(uint16(re))|uint32(uint16(l.im[i]))<<16)
	}
	return out
}
