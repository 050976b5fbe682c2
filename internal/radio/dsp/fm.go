package dsp

import (
	"math"
	"slices"

	"github.com/tphakala/simd/f32"
)

// A Discriminator turns FM into audio. The zero value is ready.
type Discriminator struct {
	lastRe, lastIm float32
	steps          Vector
	a, b, c        []float32
	audio          []int16
}

// AppendAudio adds signed 16 bits, little-endian. Full scale is a deviation of half the rate.
func (d *Discriminator) AppendAudio(out []byte, v Vector) []byte {
	n := len(v.Re)
	if n == 0 {
		return out
	}
	if len(d.a) < n {
		d.steps, d.audio = NewVector(n), make([]int16, n)
		d.a, d.b, d.c = make([]float32, n), make([]float32, n), make([]float32, n)
	}
	x, y := d.steps.Re[:n], d.steps.Im[:n]
	x[0], y[0] = v.Re[0]*d.lastRe+v.Im[0]*d.lastIm, v.Im[0]*d.lastRe-v.Re[0]*d.lastIm
	f32.MulConjComplex(x[1:], y[1:], v.Re[1:], v.Im[1:], v.Re[:n-1], v.Im[:n-1])
	d.lastRe, d.lastIm = v.Re[n-1], v.Im[n-1]
	f32.Float32ToInt16Scale(d.audio[:n], d.angles(x, y), 32767/math.Pi)

	out = slices.Grow(out, 2*n)
	bytes := out[len(out) : len(out)+2*n]
	for i, sample := range d.audio[:n] {
		bytes[2*i], bytes[2*i+1] = byte(sample), byte(sample>>8)
	}
	return out[:len(out)+2*n]
}

// angles is atan2 to a thousandth of a radian, with no branch, so that it can work on whole vectors.
func (d *Discriminator) angles(x, y []float32) []float32 {
	a, b, c := d.a[:len(x)], d.b[:len(x)], d.c[:len(x)]
	// In the first quadrant the angle is π/4 − atan(r), where r = (x − y) / (x + y) lies between −1 and 1.
	f32.Abs(a, x)
	f32.Abs(b, y)
	f32.Add(c, a, b)
	f32.AddScalar(c, c, 1e-30)
	f32.Sub(a, a, b)
	f32.Div(a, a, c)
	f32.Mul(b, a, a)
	f32.Affine(c, b, 0.079331, -0.288679)
	f32.Mul(c, c, b)
	f32.AddScalar(c, c, 0.995354)
	f32.Mul(c, c, a)
	// It is mirrored about π/2 if x is negative, and about 0 if y is.
	f32.AddScalar(c, c, math.Pi/4)
	f32.CopySign(c, c, x)
	f32.SubFromScalar(c, c, math.Pi/2)
	f32.CopySign(c, c, y)
	return c
}
