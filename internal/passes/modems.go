package passes

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
)

// dongleRange is what an RTL-SDR's usual tuners cover.
var dongleRange = config.Band{Low: 24e6, High: 1766e6}

// SDRDownlink returns the first of a satellite's downlinks that a source with an SDR has a
// modem for, or says why there is none.
func SDRDownlink(source *config.Source, s *catalog.Satellite, modems *modem.Modems) (Downlink, error) {
	if s.Match.Source != "" && s.Match.Source != source.Name {
		return Downlink{}, fmt.Errorf("its match names source %s", s.Match.Source)
	}
	tunes := func(frequency track.Hertz) bool {
		return source.Band.Holds(frequency) && (len(source.SDR.Command) > 0 || dongleRange.Holds(frequency))
	}
	var refusal error
	for _, d := range s.Downlinks {
		if !tunes(d.Frequency) {
			continue
		}
		choice, err := modems.Choose(s, d, inModes(source.Follow))
		if err == nil {
			return Downlink{Frequency: d.Frequency, Signal: choice.Signal, Modem: choice}, nil
		}
		refusal = cmp.Or(refusal, err)
	}
	return Downlink{}, cmp.Or(refusal, errOutOfBand)
}

var errOutOfBand = errors.New("it has no known downlink in the source's band; write its downlink")

// AnySDRDownlink is SDRDownlink for the first of a config's SDRs that can hear a satellite.
func AnySDRDownlink(cfg *config.Config, s *catalog.Satellite, modems *modem.Modems) (Downlink, error) {
	refusal := errOutOfBand
	for i := range cfg.Sources {
		if source := &cfg.Sources[i]; source.SDR != nil {
			downlink, err := SDRDownlink(source, s, modems)
			if err == nil {
				return downlink, nil
			} else if errors.Is(refusal, errOutOfBand) {
				refusal = err
			}
		}
	}
	return Downlink{}, refusal
}

// OnlyBySDR reports whether a station has an SDR, and no other source that may hear a satellite.
func OnlyBySDR(cfg *config.Config, s *catalog.Satellite) bool {
	return slices.ContainsFunc(cfg.Sources, func(source config.Source) bool { return source.SDR != nil }) &&
		!slices.ContainsFunc(cfg.Sources,
			func(source config.Source) bool { return source.SDR == nil && s.AudibleOn(&source) })
}
