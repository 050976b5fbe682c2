package intake

import (
	"cmp"
	"fmt"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
)

// How far a rig may be from a downlink, besides the Doppler shift.
const (
	narrowSlack track.Hertz = 3_000  // to tell two satellites apart
	wideSlack   track.Hertz = 25_000 // to be listening to one at all: a channel's width
)

// tunedDownlink returns the satellite's downlink that the rig is nearest to, or
// 0 if it is on none, whether or not the rig follows the Doppler shift.
func (h *reception) tunedDownlink(satellite *catalog.Satellite, slack track.Hertz) track.Hertz {
	return nearestDownlink(satellite, h.tuned, slack)
}

// Listening reports whether a rig on a frequency hears a downlink.
func Listening(tuned, downlink track.Hertz) bool { return withinShift(tuned, downlink, wideSlack) }

// withinShift reports whether Doppler and some slack can take a downlink to a frequency.
func withinShift(frequency, downlink, slack track.Hertz) bool {
	const widestShift = 38_000 // a low orbit shifts the carrier by up to one part in this many
	return distance(frequency, downlink) <= downlink/widestShift+slack
}

func distance(a, b track.Hertz) track.Hertz { return max(a-b, b-a) }

// nearest returns the zero Downlink if a rig on that frequency hears none.
func nearest(satellite *catalog.Satellite, tuned, slack track.Hertz) (best catalog.Downlink) {
	for _, d := range satellite.Downlinks {
		nearer := best.Frequency == 0 || distance(tuned, d.Frequency) < distance(tuned, best.Frequency)
		if nearer && withinShift(tuned, d.Frequency, slack) {
			best = d
		}
	}
	return best
}

func nearestDownlink(satellite *catalog.Satellite, tuned, slack track.Hertz) track.Hertz {
	return nearest(satellite, tuned, slack).Frequency
}

// mayHear reports whether the source can receive a satellite, for all that is known.
func (h *reception) mayHear(satellite *catalog.Satellite) bool {
	return len(satellite.Downlinks) == 0 || satellite.SendsIn(h.band) || h.tunedDownlink(satellite, wideSlack) != 0
}

// mayHaveHeard also allows for a lost rig, which may have been tuned outside the source's band.
func (h *reception) mayHaveHeard(satellite *catalog.Satellite) bool {
	return h.rigLost || h.mayHear(satellite)
}

// downlink returns the frequency on which the satellite was heard, before the
// Doppler shift: the schedule's, or else the rig's, or else the only one in the
// source's band, or else 0.
func (h *reception) downlink(satellite *catalog.Satellite) track.Hertz {
	if chosen := cmp.Or(h.followedDownlink(satellite), h.tunedDownlink(satellite, wideSlack)); chosen != 0 {
		return chosen
	}
	var only track.Hertz
	for _, downlink := range satellite.Downlinks {
		if h.band.Holds(downlink.Frequency) {
			if only != 0 {
				return 0
			}
			only = downlink.Frequency
		}
	}
	return only
}

// rigHeardIt reports whether the rig's reading can be the frame's frequency. A
// full-duplex rig's current VFO may be its uplink.
func (h *reception) rigHeardIt(satellite *catalog.Satellite) bool {
	if h.tunedDownlink(satellite, wideSlack) != 0 {
		return true
	}
	inBand := 0
	for _, downlink := range satellite.Downlinks {
		if config.SameBand(h.tuned, downlink.Frequency) {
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
