// Package replay forwards capture files through the same rules and the same
// queue as live frames. It writes history into other people's databases, so it
// looks through every file before it sends from any, and never makes up a time.
package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/replay/inputs"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/capture"
)

// Ownership says which rows count as this station's receptions.
type Ownership int

// The choices of Ownership.
const (
	// MineUnlessNamed takes all but SatNOGS exports and other stations' rows.
	MineUnlessNamed Ownership = iota
	OnlyNamedMine             // only the rows that name this station
	AllMine
)

// A Replay turns captures into labelled records. Survey comes before Read.
type Replay struct {
	Rules     *intake.Rules
	Satellite *catalog.Satellite // overrides the rules if not nil
	Senders   []intake.Sender    // settle what the rules leave open
	Source    string             // stands for the files' names if not empty
	To        []string           // the destinations that may be used
	Ownership Ownership
	DryRun    bool
	Options   inputs.Options

	Now      time.Time
	Start    time.Time // of the first frame of each file without times; zero if not given
	Interval time.Duration

	// DaemonState says how a daemon on the same queue fares with a destination.
	// It returns StateIdle if none runs.
	DaemonState func(destination string) forward.State

	// Known is the queue that the frames go into; nil if there is none to look at.
	Known *queue.Snapshot

	Warn    func(string) // may be given an empty one
	Summary Summary

	files        []file
	lackingTimes []file // refused, but worth showing in a dry run
	namedStarts  int
	decoded      []intake.Observation // from recordings
}

// Read calls each for every frame of the files that Survey accepted.
func (r *Replay) Read(ctx context.Context, each func(queue.Record) error) error {
	if err := r.findNeighbours(ctx); err != nil {
		return err
	}
	for _, f := range r.files {
		repeats := new(intake.Repeats)
		err := r.eachRow(ctx, &f, func(o row, format capture.Format, frame *capture.Frame, damage *capture.DamageError) error {
			switch {
			case damage != nil && errors.Is(damage, kiss.ErrEmpty):
				r.Summary.Empty++
				return nil
			case damage != nil:
				r.Summary.noteDamage(f.Name, damage)
				return nil
			}
			foreign := !r.mine(format, frame)
			if foreign && !r.DryRun {
				r.Summary.Read++
				r.Summary.Foreign++
				return nil
			}
			if format == capture.KISS && repeats.Has(&o.Observation) { // Only there are the times a modem's.
				r.Summary.Read++
				r.Summary.Repeats++
				return nil
			}
			twins, err := r.twins(&o)
			if err != nil {
				return err
			}
			record, err := r.record(o, frame, twins)
			if errors.Is(err, errAltered) {
				r.Summary.noteDamage(f.Name, &capture.DamageError{Line: frame.Line, Err: err})
				return nil
			} else if err != nil {
				return err
			}
			r.Summary.Read++
			if foreign {
				record.Callsign = cmp.Or(frame.Callsign, "unknown")
				record.Frequency, record.Pointing, record.Deliveries, record.Held = 0, nil, nil, holdForeign
				record.ID = 0
				record.Detail = "another station's reception, which needs --as-mine"
			} else if r.DryRun && len(twins) > 0 { // Otherwise storing the record sets its deliveries' states.
				if err := r.Known.Match(&record); err != nil {
					return err
				}
			}
			return each(record)
		})
		if err != nil {
			return fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return r.readDecoded(each)
}

func (r *Replay) eachRow(
	ctx context.Context, f *file, each func(row, capture.Format, *capture.Frame, *capture.DamageError) error,
) error {
	// Each file starts anew. If times ran on from file to file, adding one
	// would move the others' and send them all again.
	next := f.start
	return f.EachFrame(ctx, r.Options, func(format capture.Format, frame *capture.Frame, damage *capture.DamageError) error {
		var o row
		if damage == nil {
			if f.untimed() {
				frame.Time, frame.Approximate, next = next, true, next.Add(r.Interval)
			}
			if o, damage = r.observe(f.Name, frame); r.usesName(f) {
				o.TimedBy = intake.ByName
			}
			o.InSatNOGS = o.InSatNOGS || r.inSatNOGS(format, frame)
		}
		return each(o, format, frame, damage)
	})
}

// findNeighbours shows the rules every frame first. Files and their rows may be
// in any order, and an earlier frame may prove a callsign to be a neighbour's.
func (r *Replay) findNeighbours(ctx context.Context) error {
	if !r.Rules.Config.Directory.Given() || r.Satellite != nil {
		return nil
	}
	for _, o := range r.decoded {
		r.Rules.Decide(o)
	}
	for _, f := range r.files {
		err := r.eachRow(ctx, &f, func(o row, format capture.Format, frame *capture.Frame, damage *capture.DamageError) error {
			if damage == nil && r.mine(format, frame) {
				r.Rules.Decide(o.Observation)
			}
			return nil
		})
		if err != nil {
			return fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return nil
}

// holdForeign marks the rows that a dry run shows and a replay leaves out. No
// record is stored with it.
const holdForeign queue.Hold = "foreign"

var firstSatellite = time.Date(1957, time.October, 4, 0, 0, 0, 0, time.UTC)

func (r *Replay) checkTime(t time.Time) error {
	switch {
	case t.IsZero():
		return errors.New("it has no time, though others in the file have")
	case t.Before(firstSatellite):
		return fmt.Errorf("its time, %v, is before the first satellite of 1957", display.Time{Time: t})
	case t.Sub(r.Now) > intake.ClockSlack:
		return fmt.Errorf("its time, %v, is in the future; check its zone, and this computer's clock",
			display.Time{Time: t})
	}
	return nil
}

// inSatNOGS reports whether a frame came from there. A row that names no station may also be
// from sidsd's own export in that form, and a station's file may never have been uploaded, so
// there --as-mine is believed.
func (r *Replay) inSatNOGS(format capture.Format, frame *capture.Frame) bool {
	return (format == capture.SatNOGSExport || format == capture.SatNOGSNetwork) &&
		(frame.Callsign != "" || r.Ownership != AllMine)
}

func (r *Replay) mine(format capture.Format, frame *capture.Frame) bool {
	named := strings.EqualFold(frame.Callsign, r.Rules.Config.Station.Callsign)
	switch r.Ownership {
	case AllMine:
		return true
	case OnlyNamedMine:
		return named
	default:
		return format != capture.SatNOGSExport && (named || frame.Callsign == "")
	}
}
