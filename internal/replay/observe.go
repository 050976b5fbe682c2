package replay

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/kiss/capture"
	"github.com/sidsd/sidsd/track"
)

// A row is the observation that a file gives.
type row struct {
	intake.Observation
	precision time.Duration // of Time, as in capture.Frame
	altered   bool          // sidsd exported it with another time than it has now
}

var errAltered = errors.New("sidsd exported this frame after queueing it, " +
	"and its time has since been rounded or changed, " +
	"so it would count as a second reception; replay the original export, or empty the row's state to send it")

// observe gathers what a file, the flags and the config say about a frame.
func (r *Replay) observe(name string, frame *capture.Frame) (row, *capture.DamageError) {
	o := row{Observation: r.Rules.Observe(filepath.Base(name), frame.Port, bytes.Clone(frame.Data))}
	o.Replayed, o.TimedBy = true, intake.ByUTCFile
	if frame.Zoneless {
		o.TimedBy = intake.ByZoneless
	}
	if p := frame.Position; p != nil {
		const sameSite = 0.01 // degrees
		if math.Abs(p.Latitude-float64(o.Position.Latitude))+
			math.Abs(p.Longitude-float64(o.Position.Longitude)) > sameSite {
			o.Position.Altitude = 0
		}
		o.Position.Latitude, o.Position.Longitude = track.Degrees(p.Latitude), track.Degrees(p.Longitude)
		o.PositionInFile = true
	}
	err := o.AddEvidence(frame.Evidence)
	// Only the evidence has the time of a row that is held for the clock, and the intake holds it again.
	if heldForClock := frame.Time.IsZero() && !o.Time.IsZero(); !heldForClock {
		o.takeTime(frame)
		err = cmp.Or(err, r.checkTime(o.Time))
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

// takeTime takes the row's time, unless that is the evidence's with digits cut off.
func (o *row) takeTime(frame *capture.Frame) {
	exported := o.Time
	if !exported.IsZero() && exported.Sub(frame.Time).Abs() < max(frame.Precision, time.Millisecond) {
		if frame.Precision < time.Minute { // A time without seconds is no sign that it was an estimate.
			o.Approximate = frame.Approximate
		}
		return
	}
	o.Time, o.Approximate, o.ZoneShift = frame.Time, frame.Approximate, frame.ZoneShift
	// Exports give every time to the millisecond, though those of 0.1.0 have no evidence.
	o.precision, o.altered = frame.Precision, frame.State != "" && (frame.Precision > 0 || !exported.IsZero())
}

// twins returns what the queue has of the same reception, by either reading of its time.
func (r *Replay) twins(o *row) ([]queue.Record, error) {
	if r.Known == nil {
		return nil, nil
	}
	twins, err := r.Known.Find(o.Data, o.Time, o.precision)
	if err != nil || len(twins) > 0 || o.ZoneShift == 0 {
		return twins, err
	}
	return r.Known.Find(o.Data, o.Time.Add(o.ZoneShift), o.precision)
}

// record has an observation judged, along with what the queue knows of the same
// reception. One that has its label keeps it, so that no export and replay sends
// it under another id, time or position. Only --satellite asks for a second id.
func (r *Replay) record(file row, frame *capture.Frame, twins []queue.Record) (record queue.Record, err error) {
	if len(twins) == 0 && file.altered && frame.State != string(queue.Held) && frame.State != string(queue.Stored) {
		return record, errAltered
	}
	labelled := slices.IndexFunc(twins, func(twin queue.Record) bool {
		return twin.Held == "" && (r.Satellite == nil || twin.NORAD == r.Satellite.NORAD)
	})
	if labelled >= 0 {
		record = twins[labelled]
		record.ID = 0 // The queue finds it again as its own twin.
		// It may have gained a destination.
		if satellite := r.Rules.WithID(record.NORAD); r.Rules.Wanted(satellite) {
			record.Deliveries = r.Rules.Deliveries(satellite, &file.Observation)
		}
	} else {
		o := file.Observation
		if len(twins) > 0 {
			o = intake.Stored(&twins[0])
			o.Merge(file.Observation, r.Source != "" || frame.Evidence != "")
		}
		decision := r.Rules.DecideWith(o, r.Senders)
		r.Warn(decision.Warning)
		record = decision.Record
	}
	record.Deliveries = slices.DeleteFunc(record.Deliveries, func(d queue.Delivery) bool {
		return !slices.Contains(r.To, d.Destination)
	})
	return record, nil
}
