package queue

import (
	"database/sql"
	"fmt"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward"
)

// frameColumns is the order of Record.appendValues and scanRecord.
const frameColumns = `id, digest, time, origin, port, replayed, approximate,
	callsign, latitude, longitude, altitude, norad, satellite, frequency, azimuth, elevation, held, detail,
	boot, boot_uptime, boot_wall, rig_frequency, rotator_azimuth, rotator_elevation, data, evidence, pass`

const writtenColumns = frameColumns + ", stored, destinations"

// intoFrames ends an INSERT of so many rows of Record.appendValues.
func intoFrames(rows int) string {
	return "INTO frames (" + writtenColumns + ") " + placeholders(rows, strings.Count(writtenColumns, ",")+1)
}

func placeholders(rows, columns int) string {
	row := "(?" + strings.Repeat(",?", columns-1) + ")"
	return "VALUES " + row + strings.Repeat(","+row, rows-1)
}

var writeFrame = "INSERT OR REPLACE " + intoFrames(1)

func orNull[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}

func angles(p *forward.Pointing) (azimuth, elevation any) {
	if p == nil {
		return nil, nil
	}
	return p.Azimuth, p.Elevation
}

func pointing(azimuth, elevation sql.NullFloat64) *forward.Pointing {
	if !azimuth.Valid || !elevation.Valid {
		return nil
	}
	return &forward.Pointing{Azimuth: azimuth.Float64, Elevation: elevation.Float64}
}

func (r *Record) appendValues(values []any, stored time.Time) []any {
	azimuth, elevation := angles(r.Pointing)
	rotatorAzimuth, rotatorElevation := angles(r.Rotator)
	var uptime, wall any
	if r.Stamp.Boot != "" {
		uptime, wall = r.Stamp.Uptime.Milliseconds(), r.Stamp.Wall.UnixMilli()
	}
	destinations := make([]string, len(r.Deliveries))
	for i, delivery := range r.Deliveries {
		destinations[i] = delivery.Destination
	}
	return append(values,
		orNull(r.ID), r.digest(), r.Time.UnixMilli(), r.Origin, int64(r.Port), r.Replayed, r.Approximate,
		r.Callsign, r.Latitude, r.Longitude, r.Altitude, int64(r.NORAD), r.Satellite,
		orNull(r.Frequency), azimuth, elevation,
		orNull(string(r.Held)), orNull(r.Detail),
		orNull(r.Stamp.Boot), uptime, wall, orNull(r.Rig), rotatorAzimuth, rotatorElevation,
		r.Data, orNull(r.Evidence), orNull(r.Pass), stored.UnixMilli(), strings.Join(destinations, "\n"),
	)
}

// A jobRow is the part of a record that a worker needs, which is half of it.
type jobRow struct {
	job
	digest, heard      int64
	frequency          sql.NullInt64
	azimuth, elevation sql.NullFloat64
}

const jobColumns = `id, digest, frames.time, port, replayed, callsign, latitude, longitude, norad,
	frequency, azimuth, elevation, data, state, due, attempts, rejections`

func (r *jobRow) targets() []any {
	f := &r.frame
	return []any{&r.id, &r.digest, &r.heard, &f.Port, &f.Replayed, &f.Callsign, &f.Latitude, &f.Longitude, &f.NORAD,
		&r.frequency, &r.azimuth, &r.elevation, &f.Data, (*string)(&r.state), &r.due, &r.attempts, &r.rejections}
}

func (r *jobRow) scan(rows *sql.Rows, targets []any) (*job, error) {
	if err := rows.Scan(targets...); err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	j := r.job
	j.frame.Time = time.UnixMilli(r.heard).UTC()
	j.frame.Frequency, j.frame.Pointing = r.frequency.Int64, pointing(r.azimuth, r.elevation)
	if (&Record{Frame: j.frame}).digest() != r.digest {
		return nil, errDamaged
	}
	return &j, nil
}

// scanRecord reads frameColumns.
func scanRecord(rows *sql.Rows, r *Record) error {
	var (
		digest, heard                                        int64
		frequency, uptime, wall, rig, pass                   sql.NullInt64
		azimuth, elevation, rotatorAzimuth, rotatorElevation sql.NullFloat64
		held, detail, boot, evidence                         sql.NullString
	)
	err := rows.Scan(
		&r.ID, &digest, &heard, &r.Origin, &r.Port, &r.Replayed, &r.Approximate,
		&r.Callsign, &r.Latitude, &r.Longitude, &r.Altitude, &r.NORAD, &r.Satellite,
		&frequency, &azimuth, &elevation, &held, &detail,
		&boot, &uptime, &wall, &rig, &rotatorAzimuth, &rotatorElevation, &r.Data, &evidence, &pass,
	)
	if err != nil {
		return fmt.Errorf("%w: %w", errDamaged, err)
	}
	r.Time = time.UnixMilli(heard).UTC()
	r.Frequency, r.Pointing = frequency.Int64, pointing(azimuth, elevation)
	r.Rig, r.Rotator = rig.Int64, pointing(rotatorAzimuth, rotatorElevation)
	r.Held, r.Detail, r.Evidence = Hold(held.String), detail.String, evidence.String
	r.Pass = pass.Int64
	if boot.Valid {
		r.Stamp = Stamp{Boot: boot.String, Uptime: time.Duration(uptime.Int64) * time.Millisecond}
		r.Stamp.Wall = time.UnixMilli(wall.Int64).UTC()
	}
	if r.digest() != digest {
		return errDamaged
	}
	return nil
}
