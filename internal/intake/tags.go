package intake

import (
	"fmt"
	"strings"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/sky/direction"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
)

// widestMiss is more than a rotator lags, and than most antennas' half beam.
const widestMiss = 20 // degrees

// tag gives a labelled frame its frequency and direction, and says why any is
// left out or replaced.
func (h *reception) tag(d *Decision) (warnings []string) {
	satellite, record := d.Satellite, &d.Record
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }

	var predicted *track.Look
	switch look, err := h.look(satellite, h.Time); {
	case h.height(satellite) == down:
		warn("%s was heard while predicted to be below the horizon, so its frames go without Doppler and direction; "+
			"check the station's position, the elements and the clock", satellite.Name)
		record.Detail = warnings[0] // which keeps it in the status
	case h.Approximate:
	case err != nil && !satellite.IgnoreHorizon:
		warn("%s: %v, so its frames go without Doppler and direction; check the config's elements", satellite.Name, err)
	case err == nil && look.Elevation >= lowestElevation:
		predicted = &look
	}

	switch d.Downlink = h.downlink(satellite); {
	case h.Measured != 0 && h.Uncertainty == 0:
		record.Frequency = int64(h.Measured)
	case h.Rig != 0 && h.rigHeardIt(satellite):
		record.Frequency = int64(h.tuned)
	case h.Rig != 0:
		warn("%s was heard while the rig was on %s, so its frames go without fDown; check which VFO is current, "+
			"the satellite's downlink and the source's rig_offset", satellite.Name, megahertz(h.tuned))
	case !h.mayHear(satellite):
		warn("%s has no downlink in the band of source %s, so its frames go without fDown; check both in the config",
			satellite.Name, h.Source)
	case d.Downlink == 0 && len(satellite.Downlinks) > 1:
		var choices []string
		for _, downlink := range satellite.Downlinks {
			choices = append(choices, display.ShortMegahertz(downlink.Frequency))
		}
		warn("%s has several downlinks (%s), so its frames go without fDown; "+
			"write the one that you hear as its downlink in the config, "+
			"or give the source a narrower band or a rigctld", satellite.Name, strings.Join(choices, ", "))
	case d.Downlink != 0 && predicted != nil:
		record.Frequency = int64(predicted.Doppler(d.Downlink))
	}

	if record.Pointing = h.Rotator; predicted == nil {
		return warnings
	}
	sky := &forward.Pointing{Azimuth: float64(predicted.Azimuth), Elevation: float64(predicted.Elevation)}
	switch {
	case h.Rotator == nil:
		record.Pointing = sky
	case !satellite.IgnoreHorizon && direction.Between(h.Rotator.Azimuth,
		h.Rotator.Elevation, sky.Azimuth, sky.Elevation) > widestMiss:
		record.Pointing = sky
		warn("the rotator of source %s was over %d° from %s, so the predicted direction goes; "+
			"check the rotator and what it follows", h.Source, widestMiss, satellite.Name)
	}
	return warnings
}

// FrequencySource says where a record's frequency comes from: "measured" by a calibrated SDR, read
// from a "rig" that something else tunes, or "predicted". It is empty if the record has none.
func FrequencySource(r *queue.Record) string {
	switch o := Stored(r); {
	case r.Frequency == 0:
		return ""
	case o.Measured != 0 && o.Uncertainty == 0:
		return "measured"
	case o.Rig == 0, o.TunedBy == BySidsd:
		return "predicted"
	case o.TunedBy == "" && o.Followed != 0: // Release 0.2.0 did not say, and may have tuned it.
		return "predicted"
	}
	return "rig"
}
