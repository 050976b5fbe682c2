package status

import (
	"fmt"
	"slices"

	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/radio/modem"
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
	NORAD      int         `json:"norad"`
	Name       string      `json:"name"`
	Modem      string      `json:"modem"`
	Frequency  track.Hertz `json:"frequency"`    // where it listens now
	SNR        *float64    `json:"snr,omitzero"` // in dB-Hz: the strongest of this pass
	Error      string      `json:"error,omitzero"`
	Overloaded bool        `json:"overloaded,omitzero"` // that error is for want of CPU
}

// sdrProblems are the channels that are lost now, and the satellites that can get none.
func (r *Report) sdrProblems(p *problems) {
	c := r.catalog
	if c == nil {
		return
	}
	var modems *modem.Modems
	for _, s := range r.Sources {
		if source := c.Config.Source(s.Name); source == nil || source.SDR == nil {
			continue
		} else if modems == nil {
			modems = modem.Installed(c.Config)
		}
		if !slices.ContainsFunc(modems.Names(), modems.Has) {
			p.add("no_modem", s.Name,
				"source "+s.Name+": nothing can be decoded, since "+modems.WhyAbsent(modem.Direwolf).Error(), "")
		}
		for i := 0; s.SDR != nil && i < len(s.SDR.Channels); i++ {
			if channel := s.SDR.Channels[i]; channel.Error != "" {
				text := fmt.Sprintf("source %s: the channel of %s: %s", s.Name, channel.Name, channel.Error)
				p.add(choose(channel.Overloaded, "sdr_overloaded", "modem_failed"), s.Name, text, `see "sidsd check"`)
			}
		}
	}
	for _, s := range c.Configured {
		if modems != nil && passes.OnlyBySDR(c.Config, s) {
			if _, err := passes.AnySDRDownlink(c.Config, s, modems); err != nil {
				p.add("no_channel", s.Name, "satellite "+s.Name+" gets no channel: "+err.Error(), `see "sidsd check"`)
			}
		}
	}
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
		seen := "no signal proved yet"
		if c.SNR != nil {
			seen = fmt.Sprintf("%.0f dB-Hz", *c.SNR)
		}
		lines = append(lines,
			fmt.Sprintf("%s on %s by %s, %s", c.Name, display.ShortMegahertz(c.Frequency), c.Modem, seen))
	}
	return lines
}
