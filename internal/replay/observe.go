package replay

import (
	"bytes"
	"cmp"
	"math"
	"path/filepath"
	"slices"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/kiss/capture"
	"github.com/sidsd/sidsd/track"
)

// observe gathers what a file, the flags and the config say about a frame.
func (r *Replay) observe(name string, frame *capture.Frame) (intake.Observation, *capture.DamageError) {
	o := r.Rules.Observe(filepath.Base(name), frame.Port, bytes.Clone(frame.Data))
	o.Replayed, o.Time, o.Approximate, o.TimedBy = true, frame.Time, frame.Approximate, intake.ByUTCFile
	if frame.Zoneless {
		o.TimedBy = intake.ByZoneless
	}
	if p := frame.Position; p != nil {
		const sameSite = 0.01 // degrees
		if math.Abs(p.Latitude-float64(o.Position.Latitude))+math.Abs(p.Longitude-float64(o.Position.Longitude)) > sameSite {
			o.Position.Altitude = 0
		}
		o.Position.Latitude, o.Position.Longitude, o.PositionInFile = track.Degrees(p.Latitude), track.Degrees(p.Longitude), true
	}
	err := o.AddEvidence(frame.Evidence)
	// Only the evidence has the time of a row that is held for the clock, and the intake holds it again.
	if heldForClock := frame.Time.IsZero() && !o.Time.IsZero(); err == nil && !heldForClock {
		err = r.checkTime(o.Time)
	}
	if err != nil {
		return o, &capture.DamageError{Line: frame.Line, Offset: frame.Offset, Err: err}
	}
	if frame.NORAD != o.Chosen { // The row was edited since a person chose.
		o.Chosen = 0
	}
	if r.Satellite != nil {
		o.Chosen = r.Satellite.NORAD
	}
	o.Source, o.Claimed = cmp.Or(r.Source, o.Source), cmp.Or(frame.NORAD, o.Claimed)
	return o, nil
}

// record has an observation judged, along with what the queue knows of the same
// reception. One that has its label keeps it, so that no export and replay sends
// it under another id, time or position. Only --satellite asks for a second id.
func (r *Replay) record(o intake.Observation, frame *capture.Frame) (record queue.Record, err error) {
	var twins []queue.Record
	if r.Known != nil {
		if twins, err = r.Known.Find(o.Data, o.Time, frame.Precision); err != nil {
			return record, err
		}
	}
	labelled := slices.IndexFunc(twins, func(twin queue.Record) bool {
		return twin.Held == "" && (r.Satellite == nil || twin.NORAD == r.Satellite.NORAD)
	})
	if labelled >= 0 {
		record = twins[labelled]
		record.ID = 0                                                                    // The queue finds it again as its own twin.
		if satellite := r.Rules.Config.SatelliteWithID(record.NORAD); satellite != nil { // It may have gained a destination.
			record.Deliveries = intake.Deliveries(satellite)
		}
	} else {
		if len(twins) > 0 {
			file := o
			o = intake.Stored(&twins[0])
			o.Merge(file, r.Source != "" || frame.Evidence != "")
		}
		decision := r.Rules.Decide(o)
		r.Warn(decision.Warning)
		record = decision.Record
	}
	record.Deliveries = slices.DeleteFunc(record.Deliveries, func(d queue.Delivery) bool { return !slices.Contains(r.To, d.Destination) })
	return record, nil
}
