package intake

import (
	"strings"

	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
)

const (
	// sameChannel is how near two downlinks must be for a receiver on one to hear the other.
	sameChannel track.Hertz = 10_000
	// MeasuringError is what a calibrated SDR may add to a transmitter's own error, as its crystal drifts.
	MeasuringError track.Hertz = 2_000
)

var lapses = map[Lapse]string{
	RigAway:       "the rig could not be confirmed there; check rigctld and the rig",
	CommandFailed: `the pass's command was failing; see "sidsd status"`,
	EarlierPass:   "the modem may still have been giving frames of another pass",
	SDRAway:       "the SDR gave no samples there",
	ModemFailed:   "its modem was not running",
	Overload:      "the computer could not keep up",
	OtherSignal:   "its Doppler shift has not shown the signal to be its own; it goes by itself if the pass shows that",
}

// followed returns the satellite that the schedule gives the frame to, or why it
// does not. It returns neither if the schedule has no bearing on the frame.
func (h *reception) followed() (*catalog.Satellite, *hold) {
	if h.Followed == 0 && h.Unconfirmed == "" {
		return nil, nil
	}
	satellite := h.WithID(h.Followed)
	switch {
	case h.Followed == 0:
		return nil, unidentified("no satellite was being followed, and %s", lapses[h.Unconfirmed])
	case !h.Wanted(satellite):
		return nil, unidentified("satellite %d was being followed, which is not in the config", h.Followed)
	}
	match, downlink := &satellite.Match, nearest(satellite, h.FollowedOn, wideSlack)
	switch {
	case h.namesAnother(match):
		return nil, unidentified("%s was being followed, but the frame is from %s; "+
			"if that is its callsign, put it in its match",
			satellite.Name, h.header.Source)
	case !h.fitsOrigin(match), !h.fitsPrefix(match):
		return nil, unidentified("%s was being followed, but its match does not fit", satellite.Name)
	case downlink.Frequency == 0:
		return nil, unidentified("%s was being followed on %s, where it is no longer known to send",
			satellite.Name, megahertz(h.FollowedOn))
	case downlink.OnlyAX25() && h.header == nil:
		return nil, unidentified("%s was being followed, but it is listed as sending only AX.25, and this is not; "+
			"it is probably noise, or else write the satellite's mode in the config", satellite.Name)
	}
	if held := h.weighChannel(satellite); held != nil {
		return nil, held
	}
	if rivals := h.rivals(satellite, h.FollowedOn); len(rivals) > 0 {
		held := ambiguous(append([]*catalog.Satellite{satellite}, rivals...))
		held.detail += ": the first was being followed, but not alone on " + megahertz(h.FollowedOn)
		return nil, held
	}
	return satellite, nil
}

// weighChannel holds a frame unless the radio was where the schedule wanted it.
func (h *reception) weighChannel(satellite *catalog.Satellite) *hold {
	const unconfirmed = "%s was being followed, but %s"
	switch {
	case h.Unconfirmed == EarlierPass: // That happens between any two passes, while the rig is still on its way.
		return unidentified(unconfirmed, satellite.Name, lapses[h.Unconfirmed])
	case h.Unconfirmed == OtherSignal: // A wide search also finds the neighbours, which is no fault.
		return unidentified(unconfirmed, satellite.Name, lapses[h.Unconfirmed])
	case h.tuned != 0 && !Listening(h.tuned, h.FollowedOn):
		return implausible("%s was being followed on %s, but the rig was on %s; "+
			"check that nothing else tunes it, and the source's rig_offset",
			satellite.Name, megahertz(h.FollowedOn), megahertz(h.tuned))
	case h.Unconfirmed != "":
		return implausible(unconfirmed, satellite.Name, lapses[h.Unconfirmed])
	}
	return nil
}

// weighUnscheduled is for a frame that only the sky gives to a satellite. If its source follows, that
// happens during a pause, which must not let through what the schedule would have held.
func (h *reception) weighUnscheduled(satellite *catalog.Satellite, by basis) *hold {
	if source := h.Config.Source(h.Source); by != bySky || source == nil || source.Follow == nil {
		return nil
	}
	if h.namesAnother(&satellite.Match) {
		return unidentified("%s was up, but the frame is from %s; if that is its callsign, put it in its match",
			satellite.Name, h.header.Source)
	}
	if rivals := h.rivals(satellite, h.downlink(satellite)); len(rivals) > 0 {
		return ambiguous(append([]*catalog.Satellite{satellite}, rivals...))
	}
	return nil
}

// followedDownlink returns the downlink of a satellite that the radio was confirmed on, or 0.
func (h *reception) followedDownlink(satellite *catalog.Satellite) track.Hertz {
	if h.Followed == 0 || h.Unconfirmed != "" || h.WithID(h.Followed) != satellite {
		return 0
	}
	return nearestDownlink(satellite, h.FollowedOn, wideSlack)
}

// rivals returns the other satellites that may have sent a frame on one's
// channel, whether or not the station wants them.
func (h *reception) rivals(followed *catalog.Satellite, channel track.Hertz) (rivals []*catalog.Satellite) {
	for s := range h.All() {
		fits := func(downlink track.Hertz) bool { return h.reaches(s, downlink, channel) }
		if s != followed && s.MaySendFrames(fits) && h.mayBeUp(s) {
			rivals = append(rivals, s)
		}
	}
	return rivals
}

// reaches reports whether a frame on a satellite's downlink could be this one. An SDR's
// channel also takes in signals that Doppler brings near, so there the measurement decides.
func (h *reception) reaches(satellite *catalog.Satellite, downlink, channel track.Hertz) bool {
	if h.Measured == 0 {
		return distance(downlink, channel) <= sameChannel
	}
	slack := satellite.Tolerance + MeasuringError + h.Uncertainty
	if !withinShift(h.Measured, downlink, slack) {
		return false
	}
	look, err := h.look(satellite, h.Time)
	return err != nil || distance(look.Doppler(downlink), h.Measured) <= slack
}

// namesAnother reports whether a frame that no callsign has claimed names a sender
// other than a satellite. Some satellites put a mere word there, such as HNATIG,
// and for one whose callsigns are unknown such a word is taken as its own.
func (h *reception) namesAnother(match *config.Match) bool {
	if h.header == nil {
		return false
	}
	sender := strings.ToUpper(h.header.Source.Call)
	if sender == "CQ" { // The two addresses are swapped.
		return len(h.repeaters) > 0
	}
	unconfigured := strings.HasSuffix(sender, "CALL") // a TNC's N0CALL, NOCALL or MYCALL
	listed := len(h.Owning(h.header.Source)) > 0
	return len(match.Callsigns) > 0 || ax25.IsAmateurCallsign(sender) ||
		unconfigured || listed || len(h.header.Path) > 0
}
