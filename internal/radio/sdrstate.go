package radio

import "github.com/sidsd/sidsd/track"

// SDRState is what a radio that gives samples is set to, and what it sees.
type SDRState struct {
	Frequency track.Hertz // the middle of its window
	Rate      int
	Gain      *float64 // decibels; nil if that is not known
	PPM       *float64 // nil until the crystal's error is known
	Dropped   int64    // samples, since the start

	// Spectrum is the power across the window, from its low edge, in decibels below full scale.
	// It is nil while no samples come, and never changed.
	Spectrum []float32
}

// A Sighting is a satellite's signal as an SDR has seen it in one pass, whether or not it was decoded.
type Sighting struct {
	SNR    float64     // the strongest, in dB-Hz
	Offset track.Hertz // from the prediction; it includes the crystal's error until that is known
}
