package intake

import (
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

// Old frames are mostly held because no elements show that their satellite was up.
// A person can stand in for those, one callsign at a time.

// lifeSlack is how wrong the lists' dates of launch and re-entry may be.
const lifeSlack = 30 * 24 * time.Hour

// A Sender is a person's word that a callsign is a satellite's.
type Sender struct {
	Callsign  ax25.Pattern
	Satellite *catalog.Satellite
}

// DecideWith is Decide with such words. They settle only what the rules leave open: unlike
// a choice of satellite, they overrule neither a label nor evidence against the satellite.
func (r *Rules) DecideWith(o Observation, senders []Sender) Decision {
	d := r.Decide(o)
	if len(senders) == 0 || !IsOpen(d.Record.Held) {
		return d
	}
	h := r.hear(o)
	station, ok := h.transmitter()
	i := slices.IndexFunc(senders, func(s Sender) bool { return ok && s.Callsign.Matches(station) })
	if i < 0 {
		return d
	}
	if held := h.objection(station, senders[i].Satellite); held != nil {
		d.Record.Detail = held.detail
		return d
	}
	o.Chosen = senders[i].Satellite.NORAD
	return r.Decide(o)
}

// IsOpen reports whether frames that are held for a reason may be released by a [Sender].
func IsOpen(reason queue.Hold) bool {
	return reason == queue.HoldUnidentified || reason == queue.HoldAmbiguous
}

// A Lead is what a frame's callsign points to.
type Lead struct {
	Callsign string // of the station that was heard, without SSID; empty if the frame does not say
	// Fitting are the satellites that the lists give it to, and that a [Sender] could name.
	Fitting []*catalog.Satellite
	// Objection says why one that they give it to is not among those.
	Objection string
}

// Lead looks up the callsign of a held frame. Without a time, nothing speaks against a satellite.
func (r *Rules) Lead(o Observation) (lead Lead) {
	h := r.hear(o)
	station, ok := h.transmitter()
	if !ok {
		return lead
	}
	lead.Callsign = strings.ToUpper(station.Call)
	owners := h.Owning(station)
	for ssid := 0; ssid < 16 && len(owners) == 0; ssid++ { // The lists seldom have all of a satellite's SSIDs.
		owners = h.Owning(ax25.Address{Call: station.Call, SSID: ssid})
	}
	for _, satellite := range owners {
		switch held := h.objection(station, satellite); {
		case satellite.Excluded:
		case held == nil || o.Time.IsZero():
			lead.Fitting = append(lead.Fitting, satellite)
		default:
			lead.Objection = held.detail
		}
	}
	return lead
}

// transmitter returns the station that was heard, unless an alias hides it or there is no header.
func (h *reception) transmitter() (station ax25.Address, ok bool) {
	if h.header == nil {
		return station, false
	}
	station, repeated := h.heardStation()
	return station, repeated || len(h.repeaters) == 0
}

// objection says what speaks against a satellite having been that station.
func (h *reception) objection(station ax25.Address, satellite *catalog.Satellite) *hold {
	var launched, decayed time.Time
	if listed := h.Directory.WithID(satellite.NORAD); listed != nil && !satellite.IgnoreHorizon {
		launched, decayed = listed.Launched, listed.Decayed
	}
	rigElsewhere := h.tuned != 0 && len(satellite.Downlinks) > 0 && h.tunedDownlink(satellite, wideSlack) == 0
	switch {
	case h.Claimed != 0 && h.WithID(h.Claimed) != satellite:
		return unidentified("the file says satellite %d, and not %s", h.Claimed, satellite.Name)
	case h.height(satellite) == down:
		return unidentified("%s was below the horizon; %s", satellite.Name, h.timeAdvice())
	case rigElsewhere, !h.mayHear(satellite):
		return unidentified("%s is not known to send where the receiver was listening", satellite.Name)
	case h.placed(satellite): // Elements of that date outweigh the lists.
	case !launched.IsZero() && h.Time.Before(launched.Add(-lifeSlack)):
		return unidentified("%s was launched only on %s", satellite.Name, launched.Format(time.DateOnly))
	case !decayed.IsZero() && h.Time.After(decayed.Add(lifeSlack)):
		return unidentified("%s had re-entered on %s, so the time may be that of a later decoding",
			satellite.Name, decayed.Format(time.DateOnly))
	}
	return h.weighNeighbour(strings.ToUpper(station.Call))
}
