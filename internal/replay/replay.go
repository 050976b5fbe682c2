// Package replay forwards capture files through the same rules and the same
// queue as live frames. It writes history into other people's databases, so it
// looks through every file before it sends from any, and never makes up a time.
package replay

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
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
	Satellite *config.Satellite // overrides the rules if not nil
	Source    string            // stands for the files' names if not empty
	To        []string          // the destinations that may be used
	Ownership Ownership
	DryRun    bool

	Now      time.Time
	Start    time.Time // of the first frame of each file without times; zero if not given
	Interval time.Duration

	// DaemonState says how a daemon on the same queue fares with a destination.
	// It returns StateIdle if none runs.
	DaemonState func(destination string) forward.State

	Warn    func(error) // may be given nil
	Summary Summary

	files []file
}

// Read calls each for every frame of the files that Survey accepted.
func (r *Replay) Read(ctx context.Context, each func(queue.Record) error) error {
	for _, f := range r.files {
		// Each file starts anew. If times ran on from file to file, adding one
		// would move the others' and send them all again.
		next := r.Start
		err := f.EachFrame(ctx, func(format capture.Format, frame *capture.Frame, damage *capture.DamageError) error {
			if damage == nil && f.untimed {
				frame.Time, frame.Approximate, next = next, true, next.Add(r.Interval)
			}
			if damage == nil {
				if err := r.checkTime(frame.Time); err != nil {
					damage = &capture.DamageError{Line: frame.Line, Offset: frame.Offset, Err: err}
				}
			}
			switch {
			case damage != nil && errors.Is(damage, kiss.ErrEmpty):
				r.Summary.Empty++
				return nil
			case damage != nil:
				r.Summary.noteDamage(f.Name, damage)
				return nil
			}
			r.Summary.Read++
			foreign := !r.mine(format, frame)
			if foreign && !r.DryRun {
				r.Summary.Foreign++
				return nil
			}
			record := r.record(f.Name, frame)
			if foreign {
				record.Callsign = cmp.Or(frame.Callsign, "unknown")
				record.Frequency, record.Pointing, record.Deliveries, record.Held = 0, nil, nil, holdForeign
				record.Detail = "another station's reception, which needs --as-mine"
			}
			return each(record)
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
		return fmt.Errorf("its time, %v, is in the future; check that it is in UTC, and this computer's clock", display.Time{Time: t})
	}
	return nil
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

func (r *Replay) record(name string, frame *capture.Frame) queue.Record {
	record := r.Rules.NewRecord(cmp.Or(r.Source, filepath.Base(name)), frame.Port, bytes.Clone(frame.Data), frame.Time)
	record.Replayed, record.Approximate = true, frame.Approximate
	satellite := r.Satellite
	if satellite == nil && frame.NORAD != 0 { // The file knows better than the rules.
		satellites := r.Rules.Config.Satellites
		i := slices.IndexFunc(satellites, func(s config.Satellite) bool { return s.NORAD == frame.NORAD || s.ElementsID == frame.NORAD })
		if i < 0 {
			intake.Hold(&record, queue.HoldUnidentified, fmt.Sprintf("the file says satellite %d, which is not in the config", frame.NORAD))
			return record
		}
		satellite = &satellites[i]
	}
	r.Warn(r.Rules.Label(&record, satellite))
	record.Deliveries = slices.DeleteFunc(record.Deliveries, func(d queue.Delivery) bool { return !slices.Contains(r.To, d.Destination) })
	return record
}
