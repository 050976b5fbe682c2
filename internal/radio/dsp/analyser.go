package dsp

import (
	"math/bits"

	"github.com/tphakala/simd/f32"
)

// An Analyser turns a stream of samples into blocks of its spectrum. Each overlaps the one before by a quarter.
type Analyser struct {
	Grid
	format  Format
	fft     *fft
	pending []byte // the next block, so far
	bins    Vector
	bytes   byteGatherer
	blocks  int64
}

const partSize = 1024

// A Grid is how a stream is cut into blocks and bins.
type Grid struct {
	Rate float64
	Size int // of a block, in samples and in bins
}

// BinWidth is from 100 to 200 Hz.
func (g Grid) BinWidth() float64 { return g.Rate / float64(g.Size) }

// Hop is the samples from one block to the next.
func (g Grid) Hop() int { return g.Size * 3 / 4 }

// Edge is the samples at each end of a block that a filter spoils.
func (g Grid) Edge() int { return g.Size / 8 }

// NewAnalyser takes the samples a second.
func NewAnalyser(rate float64, format Format) *Analyser {
	size := powerOfTwo(max(int(rate/200), 32))
	return &Analyser{
		Grid: Grid{rate, size}, format: format, fft: fftOf(size),
		pending: make([]byte, 0, size*format.Size()), bins: NewVector(size),
	}
}

// Write takes any number of bytes. For each block that they complete, it calls block with its number, from 0.
func (a *Analyser) Write(raw []byte, block func(number int64)) {
	for len(raw) > 0 {
		n := min(len(raw), cap(a.pending)-len(a.pending))
		if a.pending, raw = append(a.pending, raw[:n]...), raw[n:]; len(a.pending) == cap(a.pending) {
			block(a.blocks)
			a.pending, a.blocks = append(a.pending[:0], a.pending[a.Hop()*a.format.Size():]...), a.blocks+1
		}
	}
}

// Transform finds the spectrum of the block that is complete. One that nobody needs thus costs nothing.
func (a *Analyser) Transform() {
	// The early stages work on a part at a time, while that is in the fastest cache.
	size, inBytes := min(a.Size/4, partSize), a.format.Size() == 2
	early := (bits.Len(uint(size)) - 1) / 2
	for first := 0; first < a.Size/4; first += size {
		if inBytes {
			a.bytes.gather(a.pending, a.fft.reversed[first:first+size], a.format == Int8)
		}
		for quarter := range 4 {
			from := first + quarter*a.Size/4
			if part := a.bins.Slice(from, from+size); inBytes {
				a.bytes.take(part, quarter)
				apply(a.fft.stages[1:early], part)
			} else {
				a.format.gather(part, a.pending, a.fft.reversed[from:from+size])
				apply(a.fft.stages[:early], part)
			}
		}
	}
	apply(a.fft.stages[early:], a.bins)
}

// A Strip is some neighbouring bins of one block.
type Strip struct {
	Vector
	First int // its lowest bin; those below the stream's centre are negative
	Block int64
}

// Cut fills a strip from its First bin on. Beyond the stream's edges there is nothing.
func (a *Analyser) Cut(s *Strip) {
	s.Block = a.blocks
	half, n := a.Size/2, len(s.Re)
	if s.First < -half || s.First+n > half {
		s.clear()
	}
	for _, part := range [...]struct{ from, to, shift int }{{-half, 0, a.Size}, {0, half, 0}} {
		if from, to := max(part.from, s.First), min(part.to, s.First+n); from < to {
			copy(s.Re[from-s.First:], a.bins.Re[from+part.shift:to+part.shift])
			copy(s.Im[from-s.First:], a.bins.Im[from+part.shift:to+part.shift])
		}
	}
}

// A Meter measures the power in strips of one length.
type Meter struct{ windowed Vector }

// Add adds each bin's power to sums, which lack the strip's first and last bins. It applies a
// Hann window, without which a loud carrier would smear over hundreds of bins. White noise of
// power p gives 1.5 × Size × p in each.
func (m *Meter) Add(sums []float32, s *Strip) {
	n := len(s.Re) - 2
	if len(m.windowed.Re) != n {
		m.windowed = NewVector(n)
	}
	for _, part := range [...][2][]float32{{m.windowed.Re, s.Re}, {m.windowed.Im, s.Im}} {
		f32.PairSumScaleAdd(part[0], part[1][1:n+1], part[1][:n], part[1][2:], -0.5)
		f32.MulAdd(sums, part[0], part[0])
	}
}
