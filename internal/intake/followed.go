package intake

import (
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/track"
)

// sameChannel is how near two downlinks must be for a receiver on one to hear the other.
const sameChannel track.Hertz = 10_000

// followed returns the satellite that the schedule gives the frame to, or why it
// does not. It returns neither if the source was following none that is known.
func (h *hearing) followed() (*config.Satellite, *hold) {
	if h.Followed == 0 {
		return nil, nil
	}
	satellite := h.Config.SatelliteWithID(h.Followed)
	if satellite == nil || satellite.Discovered && !h.Config.Discover {
		return nil, nil
	}
	match := &satellite.Match
	switch {
	case h.namesAnother(match):
		return nil, unidentified("%s was being followed, but the frame is from %s; "+
			"if that is its callsign, put it in its match",
			satellite.Name, h.header.Source)
	case !h.fitsOrigin(match), !h.fitsPrefix(match):
		return nil, unidentified("%s was being followed, but its match does not fit", satellite.Name)
	case h.followedDownlink(satellite) == 0:
		return nil, unidentified("%s was being followed on %s, where it is no longer known to send",
			satellite.Name, megahertz(h.FollowedOn))
	}
	if rivals := h.rivals(satellite); len(rivals) > 0 {
		held := ambiguous(append([]*config.Satellite{satellite}, rivals...))
		held.detail += ": the first was being followed, but not alone on " + megahertz(h.FollowedOn)
		return nil, held
	}
	return satellite, nil
}

// namesAnother reports whether a frame that no callsign has claimed names a sender
// other than a satellite. Some satellites put a mere word there, such as HNATIG,
// and for one whose callsigns are unknown such a word is taken as its own.
func (h *hearing) namesAnother(match *config.Match) bool {
	if h.header == nil {
		return false
	}
	sender := strings.ToUpper(h.header.Source.Call)
	if sender == "CQ" { // The two addresses are swapped.
		return len(h.repeaters) > 0
	}
	unconfigured := strings.HasSuffix(sender, "CALL") // a TNC's N0CALL, NOCALL or MYCALL
	listed := h.Config.Listing != nil && len(h.Config.Listing.Owning(h.header.Source)) > 0
	return len(match.Callsigns) > 0 || ax25.IsAmateurCallsign(sender) ||
		unconfigured || listed || len(h.header.Path) > 0
}

// followedDownlink returns the downlink of a satellite that the schedule chose, or 0.
func (h *hearing) followedDownlink(satellite *config.Satellite) track.Hertz {
	if satellite.NORAD != h.Followed {
		return 0
	}
	return nearestDownlink(satellite.Downlinks, h.FollowedOn, wideSlack)
}

// rivals returns the other satellites that were up on the followed frequency,
// whether or not the station wants them.
func (h *hearing) rivals(followed *config.Satellite) (rivals []*config.Satellite) {
	near := func(downlink track.Hertz) bool {
		return max(downlink-h.FollowedOn, h.FollowedOn-downlink) <= sameChannel
	}
	for _, satellites := range [][]config.Satellite{h.Config.Satellites, h.Config.Others()} {
		for i := range satellites {
			if s := &satellites[i]; s != followed && slices.ContainsFunc(s.Downlinks, near) && h.height(s) == up {
				rivals = append(rivals, s)
			}
		}
	}
	return rivals
}
