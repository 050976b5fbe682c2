package intake

import (
	"bytes"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/config"
)

// evidence is what a satellite's match goes by, the strongest first.
type evidence int

const (
	byContent evidence = iota // callsign or prefix
	byOrigin                  // source or TNC port alone
	bySky                     // no match: being above the horizon
)

func evidenceOf(match *config.Match) evidence {
	switch {
	case len(match.Callsigns)+len(match.Prefixes) > 0:
		return byContent
	case !match.Empty():
		return byOrigin
	}
	return bySky
}

// identify returns the sender of a frame, or holds the frame and returns nil.
func (r *Rules) identify(record *queue.Record) *config.Satellite {
	var header *ax25.Frame
	if parsed, err := ax25.Parse(record.Data); err == nil {
		header = &parsed
	}
	for step := byContent; step <= bySky; step++ {
		var candidates []*config.Satellite
		for i := range r.Config.Satellites {
			satellite := &r.Config.Satellites[i]
			if evidenceOf(&satellite.Match) == step && matches(&satellite.Match, record, header) && (step != bySky || r.up(record, satellite)) {
				candidates = append(candidates, satellite)
			}
		}
		if len(candidates) > 0 {
			return r.choose(record, candidates)
		}
	}
	Hold(record, queue.HoldUnidentified, "no satellite matches")
	return nil
}

func matches(match *config.Match, record *queue.Record, header *ax25.Frame) bool {
	called := func(p ax25.Pattern) bool {
		return header != nil && (p.Matches(header.Source) || slices.ContainsFunc(header.Repeaters(), p.Matches))
	}
	begins := func(prefix []byte) bool { return bytes.HasPrefix(record.Data, prefix) }
	return (len(match.Callsigns) == 0 || slices.ContainsFunc(match.Callsigns, called)) &&
		(len(match.Prefixes) == 0 || slices.ContainsFunc(match.Prefixes, begins)) &&
		(match.Source == "" || match.Source == record.Origin) &&
		(match.TNCPort == nil || *match.TNCPort == record.Port)
}

func (r *Rules) up(record *queue.Record, satellite *config.Satellite) bool {
	look, err := r.look(record, satellite)
	return err == nil && look.Elevation >= 0
}

// choose narrows the candidates down by the horizon, and then by the rig. One
// whose position is unknown is never ruled out by the horizon.
func (r *Rules) choose(record *queue.Record, candidates []*config.Satellite) *config.Satellite {
	if len(candidates) == 1 {
		return candidates[0]
	}
	left := slices.DeleteFunc(slices.Clone(candidates), func(satellite *config.Satellite) bool {
		look, err := r.look(record, satellite)
		return err == nil && look.Elevation < 0
	})
	if len(left) == 1 && r.up(record, left[0]) {
		return left[0]
	}
	if record.Rig != 0 {
		left = slices.DeleteFunc(left, func(satellite *config.Satellite) bool { return !tunedTo(record.Rig, satellite) })
		if len(left) == 1 && left[0].Downlink != 0 {
			return left[0]
		}
	}
	names := make([]string, len(candidates))
	for i, satellite := range candidates {
		names[i] = satellite.Name
	}
	Hold(record, queue.HoldAmbiguous, "it could be from "+strings.Join(names, " or "))
	return nil
}

// tunedTo reports whether a rig on this frequency may be hearing the satellite,
// whether or not it follows the Doppler shift.
func tunedTo(rig int64, satellite *config.Satellite) bool {
	const (
		widestShift = 38_000 // a low orbit shifts the carrier by up to one part in this many
		mistuning   = 3_000  // hertz
	)
	downlink := int64(satellite.Downlink)
	return downlink == 0 || max(rig-downlink, downlink-rig) <= downlink/widestShift+mistuning
}
