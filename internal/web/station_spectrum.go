package web

import (
	"fmt"
	"math"
	"slices"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/telemetry/plot"
)

// spectrumCard shows what an SDR sees now, and where its channels are. Any other source has none.
func (s *stationSite) spectrumCard(source status.Source) g.Node {
	sdr := source.SDR
	if sdr == nil {
		return nil
	}
	settings := []string{"not calibrated yet"}
	if sdr.PPM != nil {
		settings[0] = fmt.Sprintf("crystal %+.1f ppm", *sdr.PPM)
	}
	if sdr.Gain != nil {
		settings = append(settings, fmt.Sprintf("gain %g dB", *sdr.Gain))
	}
	if sdr.Dropped > 0 {
		settings = append(settings, count(sdr.Dropped, "sample")+" dropped")
	}
	return card("spectrum-"+source.Name, "Spectrum of "+source.Name, details(settings...),
		drawSpectrum(sdr, s.station.Spectrum(source.Name)),
		rows(sdr.Channels, func(c status.SDRChannel) row {
			state := badge(quiet, "no signal proved yet")
			if c.Error != "" {
				state = badge(bad, "failing")
			} else if c.SNR != nil {
				state = badge(good, strength(*c.SNR))
			}
			return row{
				address: satelliteAddress(c.NORAD), name: c.Name, aside: state,
				below: details(megahertz(c.Frequency, 4), c.Modem), note: span("note", c.Error),
			}
		}, nil))
}

func drawSpectrum(sdr *status.SDR, levels []float32) g.Node {
	const mostPoints, channelWidth, leastRange = 512, 0.048, 20.0 // MHz, dB
	finite := slices.DeleteFunc(slices.Clone(levels), func(l float32) bool { return math.IsNaN(float64(l - l)) })
	if len(finite) == 0 || sdr.Rate == 0 {
		return empty("No samples are coming", "The spectrum appears when the SDR runs.")
	}
	middle, width := float64(sdr.Frequency)/1e6, float64(sdr.Rate)/1e6
	slices.Sort(finite)
	floor := float64(finite[len(finite)/4]) // of the noise, so that the scale keeps still
	chart := grid{plot.ValueScale(middle-width/2, middle+width/2, 8),
		plot.ValueScale(floor-5, max(floor+leastRange, float64(finite[len(finite)-1])), 4), 150}
	chart.x.Low, chart.x.High = middle-width/2, middle+width/2
	chart.x.Ticks = slices.DeleteFunc(chart.x.Ticks,
		func(t plot.Tick) bool { return t.Value < chart.x.Low || t.Value > chart.x.High })

	var line outline
	line.to(0, chart.height, true)
	step := (len(levels) + mostPoints - 1) / mostPoints
	for i := 0; i < len(levels); i += step { // The highest of each group keeps a narrow carrier.
		if level := float64(slices.Max(levels[i:min(i+step, len(levels))])); !math.IsNaN(level) {
			line.to(stretchedWidth*(float64(i)+float64(step)/2)/float64(len(levels)), chart.down(level), false)
		}
	}
	line.to(stretchedWidth, chart.height, false)
	var channels g.Group
	for i, c := range sdr.Channels {
		share := chart.x.Share(float64(c.Frequency) / 1e6)
		inwards := choose(share < .25, " right", choose(share > .75, " left", ""))
		channels = append(channels,
			shape("rect", "channel", "x", percent(share-channelWidth/width/2), "width", percent(channelWidth/width),
				"height", chart.height),
			label("cardinal halo small"+inwards, percent(share), 11+14*(i%4), c.Name))
	}
	return h.Figure(h.Class("wide"), div("plot",
		chart.draw("The spectrum around "+megahertz(sdr.Frequency, 3), stretched(chart.height, line.path("spectrum")),
			channels)),
		h.FigCaption(h.Class("legend"), text("dB over MHz. Each green band is a satellite's channel.")))
}
