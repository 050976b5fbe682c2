package station

import (
	"fmt"
	"math"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/support/display"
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

// revise implements radio.Host's Revise.
func (s *Station) revise(from *source, since time.Time, revise func(*intake.Observation) bool) {
	rules, released := s.Rules(), 0
	held := queue.Filter{Origin: from.settings.Name, Since: since}
	err := s.queue.Relabel(held, func(record *queue.Record) {
		if s.Warn(rules.Revise(record, revise)); record.Held == "" {
			released++
			s.noteReception(record)
		}
	})
	if err != nil {
		s.throttles.tasks.Event(zap.WarnLevel, "source %s: frames whose signal is now known stay held: %v",
			held.Origin, err)
	} else if released > 0 {
		s.log.Info(fmt.Sprintf("source %s: released %s, now that the signal is known to be the satellite's",
			held.Origin, display.Count(released, "held frame")))
	}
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
			Overloaded: c.Unconfirmed == intake.Overload,
		}
		if c.Seen != nil {
			channel.SNR = tenths(c.Seen.SNR)
		}
		into.Channels = append(into.Channels, channel)
	}
	return into
}
