package station

import (
	"math"

	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/radio"
)

// Spectrum returns what a source's SDR sees now, as in radio.SDRState, or nil if it has none.
func (s *Station) Spectrum(source string) []float32 {
	s.mu.Lock()
	defer s.mu.Unlock()
	if src := s.sources[source]; src != nil {
		if sdr := src.radio.State().SDR; sdr != nil {
			return sdr.Spectrum
		}
	}
	return nil
}

func describeSDR(state *radio.State) *status.SDR {
	sdr := state.SDR
	if sdr == nil {
		return nil
	}
	tenths := func(x float64) *float64 { return new(math.Round(x*10) / 10) }
	into := &status.SDR{
		Frequency: sdr.Frequency, Rate: sdr.Rate, Gain: sdr.Gain, Dropped: sdr.Dropped, Channels: []status.SDRChannel{},
	}
	if sdr.PPM != nil {
		into.PPM = tenths(*sdr.PPM)
	}
	for _, c := range state.Channels {
		channel := status.SDRChannel{
			NORAD: c.NORAD, Name: c.Name, Modem: c.Modem.Name, Frequency: c.Frequency, Error: errorText(c.Err),
		}
		if c.Seen != nil {
			channel.SNR = tenths(c.Seen.SNR)
		}
		into.Channels = append(into.Channels, channel)
	}
	return into
}
