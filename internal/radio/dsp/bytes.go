package dsp

import (
	"encoding/binary"

	"github.com/tphakala/simd/f32"
)

// A byteGatherer is Format.gather for a dongle's bytes, which would be the dearest step of all. It does
// the FFT's first stage too, since that only adds, and one word can add four small integers at once.
//
// Four neighbouring samples go to the same place in each quarter of the shuffled block. So it makes a
// part of every quarter at a time.
type byteGatherer struct{ re, im quarters }

// The room after each part keeps them from competing for the same lines of the processor's cache.
type quarters [4][partSize + 32]int16

// gather takes the indexes of a part of the first quarter.
func (g *byteGatherer) gather(raw []byte, indexes []int32, signed bool) {
	const (
		lanes = 0x0001_0001_0001_0001
		low   = 0xFF * lanes
		zero  = 0x100 * lanes  // of the sum of two unsigned bytes
		bias  = 0x8000 * lanes // It keeps a lane from borrowing from the next.
	)
	var flip uint64
	if signed {
		flip = 0x8080 * lanes
	}
	quarter, le := len(raw)/4, binary.LittleEndian
	for i := 0; i < len(indexes) && i <= partSize-4; i += 4 {
		at := 2 * int(indexes[i])
		x0, x1 := le.Uint64(raw[at:at+8])^flip, le.Uint64(raw[at+2*quarter:at+2*quarter+8])^flip
		x2, x3 := le.Uint64(raw[at+quarter:at+quarter+8])^flip, le.Uint64(raw[at+3*quarter:at+3*quarter+8])^flip
		i0, i1, i2, i3 := x0&low, x1&low, x2&low, x3&low
		q0, q1, q2, q3 := x0>>8&low, x1>>8&low, x2>>8&low, x3>>8&low
		a, b, c, d := i0+i1-zero+bias, i0-i1+bias, i2+i3-zero, q2-q3
		y0, y1, y2, y3 := (a+c)^bias, (b+d)^bias, (a-c)^bias, (b-d)^bias
		deal(&g.re[0], i, y0, y1, y2, y3)
		deal(&g.re[2], i, y0>>16, y1>>16, y2>>16, y3>>16)
		deal(&g.re[1], i, y0>>32, y1>>32, y2>>32, y3>>32)
		deal(&g.re[3], i, y0>>48, y1>>48, y2>>48, y3>>48)
		a, b, c, d = q0+q1-zero+bias, q0-q1+bias, q2+q3-zero, i3-i2
		y0, y1, y2, y3 = (a+c)^bias, (b+d)^bias, (a-c)^bias, (b-d)^bias
		deal(&g.im[0], i, y0, y1, y2, y3)
		deal(&g.im[2], i, y0>>16, y1>>16, y2>>16, y3>>16)
		deal(&g.im[1], i, y0>>32, y1>>32, y2>>32, y3>>32)
		deal(&g.im[3], i, y0>>48, y1>>48, y2>>48, y3>>48)
	}
}

// deal stores the lowest lane of four words.
func deal(part *[partSize + 32]int16, i int, y0, y1, y2, y3 uint64) {
	part[i], part[i+1], part[i+2], part[i+3] = int16(y0), int16(y1), int16(y2), int16(y3)
}

// take gives the part of one quarter, so that full scale is 1.
func (g *byteGatherer) take(into Vector, quarter int) {
	f32.Int16ToFloat32Scale(into.Re, g.re[quarter][:len(into.Re)], 1.0/128)
	f32.Int16ToFloat32Scale(into.Im, g.im[quarter][:len(into.Im)], 1.0/128)
}
