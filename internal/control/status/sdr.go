package status

import (
	"fmt"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
)

// An SDR is what a source that gives samples is set to.
type SDR struct {
	Frequency track.Hertz  `json:"frequency"` // the middle of its window
	Rate      int          `json:"rate"`
	Gain      *float64     `json:"gain,omitzero"`
	PPM       *float64     `json:"ppm,omitzero"`
	Dropped   int64        `json:"dropped"` // samples, since the daemon's start
	Channels  []SDRChannel `json:"channels"`
}

// An SDRChannel is one satellite that an SDR listens to.
type SDRChannel struct {
	NORAD     int         `json:"norad"`
	Name      string      `json:"name"`
	Modem     string      `json:"modem"`
	Frequency track.Hertz `json:"frequency"`    // where it listens now
	SNR       *float64    `json:"snr,omitzero"` // in dB-Hz: the strongest of this pass
	Error     string      `json:"error,omitzero"`
}

// describe returns a line for the window, and one for each channel.
func (s *SDR) describe() (lines []string) {
	line := fmt.Sprintf("%g MHz wide around %s", float64(s.Rate)/1e6, display.ShortMegahertz(s.Frequency))
	if s.Gain != nil {
		line += fmt.Sprintf(", gain %g dB", *s.Gain)
	}
	if s.PPM != nil {
		line += fmt.Sprintf(", crystal %+.1f ppm", *s.PPM)
	} else {
		line += ", not calibrated yet"
	}
	if s.Dropped > 0 {
		line += fmt.Sprintf(", %.1f s of samples dropped", float64(s.Dropped)/float64(s.Rate))
	}
	lines = append(lines, line)
	for _, c := range s.Channels {
		seen := "no signal yet"
		if c.SNR != nil {
			seen = fmt.Sprintf("%.0f dB-Hz", *c.SNR)
		}
		lines = append(lines, fmt.Sprintf("%s on %s by %s, %s", c.Name, display.ShortMegahertz(c.Frequency), c.Modem, seen))
	}
	return lines
}
