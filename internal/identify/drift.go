package identify

import (
	"math"
	"slices"
)

// Nobody knows a transmitter's drift beforehand, and a fit that is free to choose
// any can make a neighbour's curve of the right one. So a pass's residuals are
// taken for an offset, white noise of unknown size, and a polynomial in time
// whose terms are random. The likelihood is averaged over those terms, and over
// steady and restless transmitters alike. A candidate that needs a strange drift
// to fit pays for that, and one that needs a common drift pays little.

const (
	// driftTerms is the highest power of time. It is enough to mimic a lag, as a wandering oscillator may.
	driftTerms = 12
	// noiseFloor is the least error that a point is believed to have, in hertz.
	noiseFloor = 3.0
)

var (
	// driftSizes are the RMS of the slope and of the bend, as multiples of the noise.
	driftSizes = [...]float64{0.08, 0.3, 1, 3, 10, 30, 100}
	// driftSpectra give the size of a higher power of time, beside that of the bend.
	driftSpectra = [...]func(power float64) float64{
		func(power float64) float64 { return math.Pow(0.3, power-2) }, // smooth, as a crystal warms
		func(power float64) float64 { return 2 / power },              // a random walk
	}
)

// driftShapes returns a constant and the powers of time at a pass's points, made orthonormal.
func driftShapes(points []Point) (shapes [][]float64) {
	start, length := points[0].Time, points[len(points)-1].Time.Sub(points[0].Time).Seconds()
	next := slices.Repeat([]float64{1}, len(points))
	for range 1 + min(driftTerms, len(points)-3) {
		for _, earlier := range shapes {
			addScaled(next, -dot(next, earlier), earlier)
		}
		size := math.Sqrt(dot(next, next))
		if !(size > 1e-6) { // The points have no more different times than that.
			break
		}
		shape := make([]float64, len(points))
		addScaled(shape, 1/size, next)
		shapes = append(shapes, shape)
		for i, p := range points {
			next[i] = shape[i] * (2*p.Time.Sub(start).Seconds()/length - 1)
		}
	}
	return shapes
}

// withoutDrift returns what is left of some values by an offset and the freest drift.
func (p *pass) withoutDrift(values []float64) []float64 {
	rest := slices.Clone(values)
	for _, shape := range p.shapes {
		addScaled(rest, -dot(rest, shape), shape)
	}
	return rest
}

// terms returns how much of each drift's shape some values hold. The offset is not among them.
func (p *pass) terms(values []float64) (terms [driftTerms]float64) {
	for k, shape := range p.shapes[1:] {
		terms[k] = dot(values, shape)
	}
	return terms
}

// A temper is one kind of transmitter, for the points of one pass.
type temper struct {
	blame [driftTerms]float64 // the share of each term's square that is put down to noise
	cost  float64             // of its freedom, as a logarithm
}

func tempers(p *pass) (all []temper) {
	for _, size := range driftSizes {
		for _, spectrum := range driftSpectra {
			var t temper
			for k := range len(p.shapes) - 1 {
				term := size * spectrum(max(2, float64(k+1)))
				variance := float64(len(p.points)) * term * term
				t.blame[k] = 1 / (1 + variance)
				t.cost += math.Log1p(variance) / 2
			}
			all = append(all, t)
		}
	}
	return all
}

// evidence is the logarithm of the likelihood of some residuals, but for a constant of
// the pass. They are given as their terms, and the sum of the squares of what is left.
func (p *pass) evidence(terms [driftTerms]float64, rest float64) float64 {
	n := float64(len(p.points))
	var each [len(driftSizes) * len(driftSpectra)]float64
	for i, t := range p.tempers {
		noise := rest + n*noiseFloor*noiseFloor
		for k, term := range terms {
			noise += t.blame[k] * term * term
		}
		each[i] = -(n-1)/2*math.Log(noise) - t.cost
	}
	highest, sum := slices.Max(each[:]), 0.0
	for _, value := range each {
		sum += math.Exp(value - highest)
	}
	return p.weight * (highest + math.Log(sum))
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

func addScaled(to []float64, factor float64, values []float64) {
	for i := range to {
		to[i] += factor * values[i]
	}
}
