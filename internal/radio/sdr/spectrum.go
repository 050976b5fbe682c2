package sdr

import (
	"time"

	"github.com/sidsd/sidsd/internal/radio/dsp"
)

const (
	spectrumPoints = 512
	// One block in so long is enough for a picture, and costs an idle dongle next to nothing.
	spectrumInterval = 500 * time.Millisecond
)

// A spectrum is the picture of a whole window.
type spectrum struct {
	latest []float32 // as in radio.SDRState
	taken  time.Time
	strip  dsp.Strip
	meter  dsp.Meter
	power  []float32
}

func (s *spectrum) take(a *dsp.Analyser, now time.Time, transform func()) {
	if now.Sub(s.taken) < spectrumInterval {
		return
	}
	if s.power == nil {
		s.strip, s.power = dsp.Strip{Vector: dsp.NewVector(a.Size + 2), First: -a.Size/2 - 1}, make([]float32, a.Size)
	}
	transform()
	a.Cut(&s.strip)
	clear(s.power)
	s.meter.Add(s.power, &s.strip)
	s.latest, s.taken = make([]float32, spectrumPoints), now
	for i := range s.latest {
		sum := 1e-20
		for _, x := range s.power[i*a.Size/spectrumPoints : (i+1)*a.Size/spectrumPoints] {
			sum += float64(x) / 1.5 / float64(a.Size) / float64(a.Size)
		}
		s.latest[i] = float32(decibels(sum))
	}
}
