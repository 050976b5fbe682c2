package intake

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/config"
)

// A basis is what ties a frame to a satellite, the weakest first.
type basis int

const (
	byNothing   basis = iota
	byRelay           // it names the satellite, but another station repeated it after that
	bySky             // the satellite has no match, and is up
	byOrigin          // the source or the TNC port
	bySchedule        // its source was following it
	byClaim           // a file's NORAD id
	byDirectory       // a callsign that the directory gives it
	byPath            // the satellite, or an alias, repeated it last
	bySender          // the satellite's own callsign or prefix
)

// identify finds the one satellite that the rules or a claim point to.
func (h *hearing) identify() (*config.Satellite, basis, *hold) {
	var found [bySender + 1][]*config.Satellite
	for i := range h.Config.Satellites {
		satellite := &h.Config.Satellites[i]
		if by := h.basisFor(satellite); by != byNothing {
			found[by] = append(found[by], satellite)
		}
	}
	named := slices.Concat(found[bySender], found[byPath])
	if len(named) == 0 && len(found[byRelay]) > 0 {
		return nil, byRelay, implausible("it names %s, but %s repeated it last, so that is the station that was heard",
			names(found[byRelay]), h.repeaters[len(h.repeaters)-1])
	}
	var listed *config.Satellite
	var notListed *hold
	if len(named)+len(found[byOrigin]) == 0 { // Nothing that is written claims it.
		listed, notListed = h.discover()
	}
	if listed != nil {
		found[byDirectory] = []*config.Satellite{listed}
	}
	var notFollowed *hold
	// A port is a radio of its own, which the schedule does not speak for.
	byPort := slices.ContainsFunc(found[byOrigin], func(s *config.Satellite) bool { return s.Match.TNCPort != nil })
	if len(named) == 0 && listed == nil && !byPort {
		var followed *config.Satellite
		if followed, notFollowed = h.followed(); followed != nil && (h.Claimed == 0 || h.Claimed == followed.NORAD) {
			return followed, bySchedule, nil
		}
	}
	if h.Claimed != 0 {
		return h.checkClaim(slices.Concat(named, found[byDirectory]), notListed)
	}
	if notListed != nil {
		found[bySky] = nil // Its callsign says more than the sky alone.
	}
	if notFollowed != nil {
		// The receiver was on one satellite, and the frame is not surely that one's.
		found[byOrigin], found[bySky] = nil, nil
	}
	for _, candidates := range [...][]*config.Satellite{named, found[byOrigin], found[byDirectory], found[bySky]} {
		if len(candidates) == 0 {
			continue
		}
		satellite := h.choose(candidates)
		if satellite == nil {
			return nil, byNothing, ambiguous(candidates)
		}
		by := slices.IndexFunc(found[:],
			func(list []*config.Satellite) bool { return slices.Contains(list, satellite) })
		return satellite, basis(by), nil
	}
	if held := cmp.Or(notListed, notFollowed); held != nil {
		return nil, byNothing, held
	}
	return nil, byNothing, unidentified("no satellite matches")
}

func ambiguous(candidates []*config.Satellite) *hold {
	return &hold{reason: queue.HoldAmbiguous, detail: "it could be from " + names(candidates)}
}

// checkClaim gives a frame to the satellite that is claimed for it, or to none.
// notListed is why the directory gives it to none, if it knows the callsign.
func (h *hearing) checkClaim(named []*config.Satellite, notListed *hold) (*config.Satellite, basis, *hold) {
	satellite, held := h.configured(h.Claimed)
	if held != nil {
		return nil, byNothing, held
	}
	by := h.content(&satellite.Match)
	switch {
	case h.Formerly != 0 && satellite.Match.ByContent() && by < byPath:
		return nil, by, implausible("it was %s's under the id %d, "+
			"but does not match the satellite that has that name now", satellite.Name, h.Formerly)
	case len(named) > 0 && !slices.Contains(named, satellite):
		return nil, by, implausible("it is said to be from %s, but its content is that of %s",
			satellite.Name, names(named))
	case len(named) == 0 && h.Formerly != 0 && (satellite.Discovered || satellite.Match.FromDirectory):
		return nil, by, implausible("it was %s's under the id %d, "+
			"but the directory no longer gives it to that satellite", satellite.Name, h.Formerly)
	case len(named) == 0 && notListed != nil && satellite.Match.FromDirectory:
		return nil, by, notListed
	case len(named) == 0 && satellite.Discovered:
		return nil, by, unidentified("the file says %s (%d), which is not in the config, "+
			"and the frame itself does not show that", satellite.Name, satellite.NORAD)
	case satellite.Match.FromDirectory:
		by = min(by, byDirectory)
	}
	return satellite, max(by, byClaim), nil
}

// configured finds a satellite by the id that is sent. Several may share their
// elements, so an elements id is no identity.
func (h *hearing) configured(norad int) (*config.Satellite, *hold) {
	if satellite := h.Config.SatelliteWithID(norad); satellite != nil {
		return satellite, nil
	}
	return nil, unidentified("the file says satellite %d, which is not in the config", norad)
}

func (h *hearing) basisFor(satellite *config.Satellite) basis {
	switch match := &satellite.Match; {
	case match.FromDirectory: // discover weighs those
		return byNothing
	case !h.fitsOrigin(match):
		return byNothing
	case match.ByContent():
		return h.content(match)
	case !match.Empty():
		return byOrigin
	case h.mayHear(satellite) && h.height(satellite) == up:
		return bySky
	}
	return byNothing
}

// fitsOrigin goes by a match's source and port alone.
func (h *hearing) fitsOrigin(match *config.Match) bool {
	return (match.Source == "" || strings.EqualFold(match.Source, h.Source)) &&
		(match.TNCPort == nil || *match.TNCPort == h.Port)
}

// fitsPrefix goes by its prefixes alone.
func (h *hearing) fitsPrefix(match *config.Match) bool {
	return len(match.Prefixes) == 0 || slices.ContainsFunc(match.Prefixes,
		func(prefix []byte) bool { return bytes.HasPrefix(h.Data, prefix) })
}

// content goes by a match's callsigns and prefixes alone.
func (h *hearing) content(match *config.Match) basis {
	listed := func(address ax25.Address) bool {
		return slices.ContainsFunc(match.Callsigns, func(p ax25.Pattern) bool { return p.Matches(address) })
	}
	switch {
	case !match.ByContent(), !h.fitsPrefix(match):
		return byNothing
	case len(match.Callsigns) == 0:
		return h.route(true, listed)
	case h.header == nil:
		return byNothing
	}
	return h.route(listed(h.header.Source), listed)
}

// route weighs a frame's path, given whether the satellite is its first sender
// and which addresses are the satellite's.
func (h *hearing) route(sent bool, listed func(ax25.Address) bool) basis {
	if !sent && !slices.ContainsFunc(h.repeaters, listed) {
		return byNothing
	}
	if len(h.repeaters) == 0 {
		return bySender
	}
	switch last := h.repeaters[len(h.repeaters)-1]; {
	case sent && strings.EqualFold(last.Call, h.header.Source.Call):
		return bySender
	case listed(last), last.IsAlias(): // An alias alone does not say who repeated it.
		return byPath
	}
	return byRelay
}

// choose narrows the candidates down by the horizon, the rig and the source's
// band, in turn. It returns nil unless the evidence singles one out.
func (h *hearing) choose(candidates []*config.Satellite) *config.Satellite {
	if len(candidates) == 1 {
		return candidates[0]
	}
	left := slices.DeleteFunc(slices.Clone(candidates), func(s *config.Satellite) bool {
		return h.height(s) == low || h.height(s) == down
	})
	if len(left) == 1 && h.height(left[0]) == up {
		return left[0]
	}
	if h.tuned == 0 && h.band == (config.Band{}) {
		return nil
	}
	// One whose frequency is unknown can be neither ruled out nor singled out.
	left = slices.DeleteFunc(left, func(s *config.Satellite) bool {
		if h.tuned != 0 {
			return len(s.Downlinks) > 0 && h.tunedDownlink(s, narrowSlack) == 0
		}
		return !h.mayHear(s)
	})
	if len(left) == 1 && len(left[0].Downlinks) > 0 {
		return left[0]
	}
	return nil
}

func names(satellites []*config.Satellite) string {
	list := make([]string, len(satellites))
	for i, satellite := range satellites {
		list[i] = satellite.Name
	}
	return strings.Join(list, " or ")
}
