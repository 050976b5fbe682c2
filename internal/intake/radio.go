package intake

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/track"
)

// How far a rig may be from a downlink, besides the Doppler shift.
const (
	narrowSlack track.Hertz = 3_000  // to tell two satellites apart
	wideSlack   track.Hertz = 25_000 // to be listening to one at all: a channel's width
)

// tunedDownlink returns the satellite's downlink that the rig is nearest to, or
// 0 if it is on none, whether or not the rig follows the Doppler shift.
func (h *hearing) tunedDownlink(satellite *config.Satellite, slack track.Hertz) track.Hertz {
	return nearestDownlink(satellite.Downlinks, h.tuned, slack)
}

// Listening reports whether a rig on a frequency hears a downlink.
func Listening(tuned, downlink track.Hertz) bool {
	return nearestDownlink([]track.Hertz{downlink}, tuned, wideSlack) != 0
}

func nearestDownlink(downlinks []track.Hertz, tuned, slack track.Hertz) (nearest track.Hertz) {
	const widestShift = 38_000 // a low orbit shifts the carrier by up to one part in this many
	distance := func(downlink track.Hertz) track.Hertz { return max(tuned-downlink, downlink-tuned) }
	for _, downlink := range downlinks {
		if distance(downlink) <= downlink/widestShift+slack &&
			(nearest == 0 || distance(downlink) < distance(nearest)) {
			nearest = downlink
		}
	}
	return nearest
}

// mayHear reports whether the source can receive a satellite, for all that is known.
func (h *hearing) mayHear(satellite *config.Satellite) bool {
	return len(satellite.Downlinks) == 0 || slices.ContainsFunc(satellite.Downlinks, h.band.Holds) ||
		h.tunedDownlink(satellite, wideSlack) != 0
}

// downlink returns the frequency on which the satellite was heard, before the
// Doppler shift: the schedule's, or else the rig's, or else the only one in the
// source's band, or else 0.
func (h *hearing) downlink(satellite *config.Satellite) track.Hertz {
	if chosen := cmp.Or(h.followedDownlink(satellite), h.tunedDownlink(satellite, wideSlack)); chosen != 0 {
		return chosen
	}
	var only track.Hertz
	for _, downlink := range satellite.Downlinks {
		if h.band.Holds(downlink) {
			if only != 0 {
				return 0
			}
			only = downlink
		}
	}
	return only
}

// rigHeardIt reports whether the rig's reading can be the frame's frequency. A
// full-duplex rig's current VFO may be its uplink.
func (h *hearing) rigHeardIt(satellite *config.Satellite) bool {
	if h.tunedDownlink(satellite, wideSlack) != 0 {
		return true
	}
	inBand := 0
	for _, downlink := range satellite.Downlinks {
		if config.SameBand(h.tuned, downlink) {
			inBand++
		}
	}
	// The config may have an old frequency, so the right band will do. A satellite
	// that sends in two bands often listens in one, so then the source must agree.
	allInBand := inBand == len(satellite.Downlinks)
	return h.tuned > 0 && h.band.Holds(h.tuned) && (allInBand || inBand > 0 && h.band != config.Band{})
}

// megahertz is coarse enough that a rig which follows the Doppler shift gives the same words.
func megahertz(frequency track.Hertz) string { return fmt.Sprintf("%.1f MHz", float64(frequency)/1e6) }
