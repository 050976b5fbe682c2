// Package intake decides which satellite sent a frame, and what goes with it.
//
// Live frames, replayed ones, held ones that a person assigns, and those that
// the clock releases all become an [Observation], and go through [Rules.Decide].
// Evidence against a label holds the frame, and evidence against a tag leaves the
// tag out. docs/forwarding.md has the rules as a table.
package intake

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
)

// ClockSlack is how far another computer's clock may be ahead of this one's.
const ClockSlack = 5 * time.Minute

// Holds are all the reasons for which the rules hold a frame.
var Holds = []queue.Hold{
	queue.HoldUnidentified, queue.HoldAmbiguous, queue.HoldImplausible, queue.HoldClock, queue.HoldDirectory,
}

// Rules judge observations by a catalog and its config. They are safe for concurrent use.
type Rules struct {
	*catalog.Catalog
	// Neighbours learn from each observation that is judged. They may be nil.
	Neighbours *Neighbours
}

// A Decision is what became of an observation.
type Decision struct {
	Record    queue.Record       // labelled, with its tags and deliveries, or held
	Satellite *catalog.Satellite // nil if it is held
	Downlink  track.Hertz        // the satellite's frequency that is in use; 0 if nothing settles it
	Warning   string             // why a tag is left out or replaced, and what to check

	blamesTime bool
}

// A hold is a reason not to send a frame, with the evidence for it and what to check.
type hold struct {
	reason     queue.Hold
	detail     string
	blamesTime bool // at another time the frame might go
}

func implausible(format string, args ...any) *hold {
	return &hold{reason: queue.HoldImplausible, detail: fmt.Sprintf(format, args...)}
}

// A reception is an observation with what follows from it under the rules.
type reception struct {
	*Rules
	Observation
	header    *ax25.Frame // nil if the frame is not AX.25
	repeaters []ax25.Address
	band      config.Band // of the source
	tuned     track.Hertz // the rig's frequency in the sky; 0 if not read
	rigLost   bool        // the source has a rig, which could not be read
	lastTuned track.Hertz // where that one was last seen; 0 if never
	lastLook  savedLook
}

// Decide labels an observation or holds it. Nothing else in the program does.
func (r *Rules) Decide(o Observation) Decision {
	h := r.hear(o)
	satellite, held := h.label()
	d := Decision{Record: h.record()}
	if held != nil {
		d.Record.Held, d.Record.Detail, d.blamesTime = held.reason, held.detail, held.blamesTime
		return d
	}
	d.Satellite, d.Record.NORAD, d.Record.Satellite = satellite, satellite.NORAD, satellite.Name
	d.Record.Deliveries = r.Deliveries(satellite, &o)
	d.Warning = strings.Join(h.tag(&d), ". ")
	return d
}

// Deliveries returns a new delivery for each of a satellite's destinations, but none back to where a frame came from.
func (r *Rules) Deliveries(satellite *catalog.Satellite, o *Observation) []queue.Delivery {
	deliveries := make([]queue.Delivery, 0, len(satellite.ForwardTo))
	for _, name := range satellite.ForwardTo {
		if o.InSatNOGS {
			if destination, err := r.Config.Destination(name); err == nil && destination.IsSatNOGS() {
				continue
			}
		}
		deliveries = append(deliveries, queue.Delivery{Destination: name, State: queue.Waiting})
	}
	return deliveries
}

func (r *Rules) hear(o Observation) *reception {
	o.Time = time.UnixMilli(o.Time.UnixMilli()).UTC() // as it is stored and sent
	h := &reception{Rules: r, Observation: o, tuned: o.Rig}
	if header, err := ax25.Parse(o.Data); err == nil {
		h.header, h.repeaters = &header, header.Repeaters()
	}
	if source := r.Config.Source(o.Source); source != nil {
		if h.band = source.Band; o.Rig != 0 {
			h.tuned += source.RigOffset
		}
		if h.rigLost = o.RigLost && source.Rigctld != ""; h.rigLost && o.LastRig != 0 {
			h.lastTuned = o.LastRig + source.RigOffset
		}
	}
	return h
}

// label is the order in which the evidence is weighed.
func (h *reception) label() (*catalog.Satellite, *hold) {
	if held := h.weighTime(); held != nil {
		return nil, held
	}
	if h.Chosen != 0 {
		return h.configured(h.Chosen)
	}
	if h.unreadable {
		return nil, implausible("what was stored about it is damaged")
	}
	satellite, by, held := h.identify()
	if held == nil {
		held = cmp.Or(h.weigh(satellite, by), h.weighUnscheduled(satellite, by), h.weighLists(satellite, by))
	}
	if held != nil {
		return nil, held
	}
	return satellite, nil
}
