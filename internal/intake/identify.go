package intake

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/sky/directory"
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
func (h *reception) identify() (*catalog.Satellite, basis, *hold) {
	var found [bySender + 1][]*catalog.Satellite
	for _, satellite := range h.Configured {
		if by := h.basisFor(satellite); by != byNothing {
			found[by] = append(found[by], satellite)
		}
	}
	named := slices.Concat(found[bySender], found[byPath])
	if len(named) == 0 && len(found[byRelay]) > 0 {
		return nil, byRelay, implausible("it names %s, but %s repeated it last, so that is the station that was heard",
			catalog.Names(found[byRelay]), h.repeaters[len(h.repeaters)-1])
	}
	var listed *catalog.Satellite
	var notListed *hold
	if len(named)+len(found[byOrigin]) == 0 { // Nothing that is written claims it.
		listed, notListed = h.discover()
	}
	if listed != nil {
		found[byDirectory] = []*catalog.Satellite{listed}
	}
	var notFollowed *hold
	// A port is a radio of its own, which the schedule does not speak for.
	byPort := slices.ContainsFunc(found[byOrigin], func(s *catalog.Satellite) bool { return s.Match.TNCPort != nil })
	if len(named) == 0 && listed == nil && !byPort {
		var followed *catalog.Satellite
		followed, notFollowed = h.followed()
		if followed != nil && (h.Claimed == 0 || h.WithID(h.Claimed) == followed) {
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
	if len(found[bySky]) > 0 {
		found[bySky] = append(found[bySky], h.unplaced()...)
	}
	for _, candidates := range [...][]*catalog.Satellite{named, found[byOrigin], found[byDirectory], found[bySky]} {
		if len(candidates) == 0 {
			continue
		}
		satellite := h.choose(candidates)
		if satellite == nil || satellite.Match.Empty() && h.height(satellite) != up {
			return nil, byNothing, ambiguous(candidates)
		}
		by := slices.IndexFunc(found[:],
			func(list []*catalog.Satellite) bool { return slices.Contains(list, satellite) })
		return satellite, basis(by), nil
	}
	if held := cmp.Or(notListed, notFollowed); held != nil {
		return nil, byNothing, held
	}
	return nil, byNothing, unidentified("no satellite matches")
}

// unplaced returns the satellites that would match by being up, if they had elements.
func (h *reception) unplaced() (satellites []*catalog.Satellite) {
	for _, s := range h.Configured {
		if s.Match.Empty() && h.mayHaveHeard(s) && h.height(s) == unknown && h.mayBeUp(s) {
			satellites = append(satellites, s)
		}
	}
	return satellites
}

func ambiguous(candidates []*catalog.Satellite) *hold {
	return &hold{reason: queue.HoldAmbiguous, detail: "it could be from " + catalog.Names(candidates)}
}

// checkClaim gives a frame to the satellite that is claimed for it, or to none.
// notListed is why the directory gives it to none, if it knows the callsign.
func (h *reception) checkClaim(named []*catalog.Satellite, notListed *hold) (*catalog.Satellite, basis, *hold) {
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
			satellite.Name, catalog.Names(named))
	case len(named) == 0 && h.Formerly != 0 && (satellite.Discovered || satellite.CallsignsListed):
		return nil, by, implausible("it was %s's under the id %d, "+
			"but the directory no longer gives it to that satellite", satellite.Name, h.Formerly)
	case len(named) == 0 && notListed != nil && satellite.CallsignsListed:
		return nil, by, notListed
	case len(named) == 0 && satellite.Discovered:
		return nil, by, unidentified("the file says %s (%d), which is not in the config, "+
			"and the frame itself does not show that", satellite.Name, satellite.NORAD)
	case len(named) == 0 && satellite.NORAD != h.Claimed && directory.IsTemporary(h.Claimed):
		return nil, by, unidentified("the file says satellite %d, a temporary id that %s had and others may have had, "+
			"and the frame itself does not show whose it is", h.Claimed, satellite.Name)
	case satellite.CallsignsListed:
		by = min(by, byDirectory)
	}
	return satellite, max(by, byClaim), nil
}

// configured finds a satellite by the id that is sent. Several may share their
// elements, so an elements id is no identity.
func (h *reception) configured(norad int) (*catalog.Satellite, *hold) {
	if satellite := h.WithID(norad); satellite != nil {
		return satellite, nil
	}
	return nil, unidentified("the file says satellite %d, which is not in the config", norad)
}

func (h *reception) basisFor(satellite *catalog.Satellite) basis {
	switch match := &satellite.Match; {
	case satellite.CallsignsListed: // discover weighs those
		return byNothing
	case !h.fitsOrigin(match):
		return byNothing
	case match.ByContent():
		return h.content(match)
	case !match.Empty():
		return byOrigin
	case h.mayHaveHeard(satellite) && h.height(satellite) == up:
		return bySky
	}
	return byNothing
}

// fitsOrigin goes by a match's source and port alone.
func (h *reception) fitsOrigin(match *config.Match) bool {
	return (match.Source == "" || strings.EqualFold(match.Source, h.Source)) &&
		(match.TNCPort == nil || *match.TNCPort == h.Port)
}

// fitsPrefix goes by its prefixes alone.
func (h *reception) fitsPrefix(match *config.Match) bool {
	return len(match.Prefixes) == 0 || slices.ContainsFunc(match.Prefixes,
		func(prefix []byte) bool { return bytes.HasPrefix(h.Data, prefix) })
}

// content goes by a match's callsigns and prefixes alone.
func (h *reception) content(match *config.Match) basis {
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
func (h *reception) route(sent bool, listed func(ax25.Address) bool) basis {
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
func (h *reception) choose(candidates []*catalog.Satellite) *catalog.Satellite {
	if len(candidates) == 1 {
		return candidates[0]
	}
	left := slices.DeleteFunc(slices.Clone(candidates), func(s *catalog.Satellite) bool {
		return h.height(s) == low || h.height(s) == down
	})
	if len(left) == 1 && h.height(left[0]) == up {
		return left[0]
	}
	if h.rigLost || h.tuned == 0 && h.band == (config.Band{}) { // A lost rig might have spoken against the band.
		return nil
	}
	// One whose frequency is unknown can be neither ruled out nor singled out.
	left = slices.DeleteFunc(left, func(s *catalog.Satellite) bool {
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
