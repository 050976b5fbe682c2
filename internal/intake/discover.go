package intake

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
)

func unidentified(format string, args ...any) *hold {
	return &hold{reason: queue.HoldUnidentified, detail: fmt.Sprintf(format, args...)}
}

// heardStation returns whoever transmitted the frame, as far as its header tells.
func (h *reception) heardStation() (station ax25.Address, repeated bool) {
	if n := len(h.repeaters); n > 0 && !h.repeaters[n-1].IsAlias() {
		return h.repeaters[n-1], true
	}
	return h.header.Source, false
}

// matchedByDirectory reports whether the config has a satellite, and leaves its callsigns to the directory.
func matchedByDirectory(satellite *catalog.Satellite) bool {
	return !satellite.Discovered && satellite.CallsignsListed
}

// discover finds the satellite that the directory points to. It returns neither
// a satellite nor a hold if the directory has nothing to say.
//
// Many of the directory's callsigns are also used on the ground. So a frame that
// fails is merely unidentified, unless the config has asked for that satellite.
func (h *reception) discover() (*catalog.Satellite, *hold) {
	if h.header == nil {
		return nil, nil
	}
	station, repeated := h.heardStation()
	owners, repeater := h.Owning(station), ""
	if len(owners) == 0 && repeated {
		owners, station, repeater = h.Owning(h.header.Source), h.header.Source, station.String()
	}
	wanted := slices.IndexFunc(owners, matchedByDirectory)
	if len(owners) == 0 || !h.Config.Discover && wanted < 0 {
		return nil, nil
	}
	callsign := strings.ToUpper(station.Call)
	satellite, held := h.ownerInSight(callsign, owners)
	if satellite != nil || held.reason == queue.HoldAmbiguous {
		held = cmp.Or(h.weighNeighbour(callsign), held)
	}
	if repeater != "" {
		held = unidentified("%s is a callsign of %s, but %s repeated it last, so that is the station that was heard",
			callsign, catalog.Names(owners), repeater)
	}
	if held == nil {
		held = h.weighOwner(callsign, satellite)
	}
	if held == nil {
		return satellite, nil
	}
	if held.reason == queue.HoldUnidentified && wanted >= 0 && (satellite == nil || matchedByDirectory(satellite)) {
		held.reason = queue.HoldImplausible
		held.detail += "; if that is wrong, give " + owners[wanted].Name + " a match in the config"
	}
	return nil, held
}

// ownerInSight returns the one owner of a callsign that is up. If all are down,
// it notes that the callsign is a neighbour's.
func (h *reception) ownerInSight(callsign string, owners []*catalog.Satellite) (*catalog.Satellite, *hold) {
	var by [up + 1][]*catalog.Satellite
	for _, satellite := range owners {
		height := h.height(satellite)
		if h.Approximate && height == unknown && !satellite.IgnoreHorizon { // It may have elements, and be near.
			if height = h.heightAt(satellite, h.Time); height == down {
				height = low
			}
		}
		by[height] = append(by[height], satellite)
	}
	if h.Approximate && len(by[up]) > 0 {
		by[up] = append(by[up], by[low]...)
	}
	if len(by[up]) == 0 { // A satellite that the config names needs no elements.
		by[up] = slices.DeleteFunc(slices.Concat(by[low], by[unknown]),
			func(s *catalog.Satellite) bool { return !matchedByDirectory(s) })
	}
	var held *hold
	switch {
	case len(by[up]) == 1:
		return by[up][0], nil
	case len(by[up]) > 1:
		return nil, ambiguous(by[up])
	case len(by[low]) > 0:
		held = unidentified("%s is a callsign of %s, which was not above the horizon", callsign, catalog.Names(by[low]))
	case len(by[down]) > 0:
		h.Neighbours.note(h.sighting(callsign), h.Time,
			h.TimedBy != ByZoneless && h.TimedBy != ByPerson && !h.Approximate)
		held = unidentified("%s is a callsign of %s, which was below the horizon, so it is taken for a station nearby",
			callsign, catalog.Names(by[down]))
	default:
		return nil, unidentified("%s is a callsign of %s, but there are no usable elements to show that it was up",
			callsign, catalog.Names(owners))
	}
	if held.blamesTime = true; !h.timeIsSure() {
		held.detail += "; if it was up, " + h.timeAdvice()
	} else {
		held.detail += "; if it was up, check the station's position"
	}
	return nil, held
}

// weighNeighbour holds a frame whose callsign was lately heard on the ground. The station
// forgets neighbours in time, and an export has none, so the finding is kept in the observation.
func (h *reception) weighNeighbour(callsign string) *hold {
	if !lately(h.Neighbour, h.Time) {
		h.Neighbour = h.Neighbours.last(h.sighting(callsign), h.Time)
	}
	if h.Neighbour.IsZero() {
		return nil
	}
	return unidentified("%s was also heard at %v, with its satellite below the horizon, "+
		"so for 8 days it is taken for a station nearby; "+
		"if it is the satellite, give that a match in the config", callsign, display.Time{Time: h.Neighbour})
}

// sighting has no source for a file, which may be from any receiver.
func (h *reception) sighting(callsign string) sighting {
	s := sighting{Callsign: callsign, Place: fmt.Sprintf("%.0f %.0f", h.Position.Latitude, h.Position.Longitude)}
	if h.Config.Source(h.Source) != nil || !h.Replayed {
		s.Source = strings.ToLower(h.Source)
	}
	return s
}

// weighOwner says why the one satellite that was up is not to have the frame.
func (h *reception) weighOwner(callsign string, satellite *catalog.Satellite) *hold {
	var why string
	switch {
	case matchedByDirectory(satellite):
		return nil
	case !satellite.Discovered:
		why = "its match in the config does not fit"
	case satellite.Excluded:
		why = "it is excluded"
	case !h.Config.Discover:
		why = "it is not in the config"
	case h.tuned != 0 && h.tunedDownlink(satellite, wideSlack) == 0:
		why = fmt.Sprintf("the rig was on %s, where it is not known to send", megahertz(h.tuned))
	case h.lastTuned != 0 && nearestDownlink(satellite, h.lastTuned, wideSlack) == 0:
		why = fmt.Sprintf("the rig was last seen on %s, where it is not known to send", megahertz(h.lastTuned))
	case h.band != config.Band{} && !satellite.SendsIn(h.band):
		why = "it is not known to send in the band of source " + h.Source
	default:
		return nil
	}
	return unidentified("%s is a callsign of %s, which was up, but %s", callsign, satellite.Name, why)
}
