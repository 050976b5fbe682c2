package queue

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward"
)

// frameColumns is the order of Record.values and scanRecord.
const frameColumns = `id, digest, frames.time, origin, port, replayed, approximate,
	callsign, latitude, longitude, altitude, norad, satellite, frequency, azimuth, elevation, held, detail,
	boot, boot_uptime, boot_wall, rig_frequency, rotator_azimuth, rotator_elevation, data`

var writeFrame = `INSERT OR REPLACE INTO frames (` + strings.Replace(frameColumns, "frames.", "", 1) +
	`, stored, destinations) VALUES (?` + strings.Repeat(", ?", strings.Count(frameColumns, ",")+2) + `)`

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

func (r *Record) values(stored time.Time) []any {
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
	return []any{
		orNull(r.ID), r.digest(), r.Time.UnixMilli(), r.Origin, int64(r.Port), r.Replayed, r.Approximate,
		r.Callsign, r.Latitude, r.Longitude, r.Altitude, int64(r.NORAD), r.Satellite, orNull(r.Frequency), azimuth, elevation,
		orNull(string(r.Held)), orNull(r.Detail),
		orNull(r.Stamp.Boot), uptime, wall, orNull(r.Rig), rotatorAzimuth, rotatorElevation, r.Data,
		stored.UnixMilli(), strings.Join(destinations, "\n"),
	}
}

// scanRecord reads frameColumns, and after them whatever more is given.
func scanRecord(rows *sql.Rows, r *Record, more ...any) error {
	var (
		digest, heard                                        int64
		frequency, uptime, wall, rig                         sql.NullInt64
		azimuth, elevation, rotatorAzimuth, rotatorElevation sql.NullFloat64
		held, detail, boot                                   sql.NullString
	)
	err := rows.Scan(append([]any{
		&r.ID, &digest, &heard, &r.Origin, &r.Port, &r.Replayed, &r.Approximate,
		&r.Callsign, &r.Latitude, &r.Longitude, &r.Altitude, &r.NORAD, &r.Satellite, &frequency, &azimuth, &elevation, &held, &detail,
		&boot, &uptime, &wall, &rig, &rotatorAzimuth, &rotatorElevation, &r.Data,
	}, more...)...)
	if err != nil {
		return fmt.Errorf("%w: %w", errDamaged, err)
	}
	r.Time = time.UnixMilli(heard).UTC()
	r.Frequency, r.Pointing = frequency.Int64, pointing(azimuth, elevation)
	r.Rig, r.Rotator = rig.Int64, pointing(rotatorAzimuth, rotatorElevation)
	r.Held, r.Detail = Hold(held.String), detail.String
	if boot.Valid {
		r.Stamp = Stamp{Boot: boot.String, Uptime: time.Duration(uptime.Int64) * time.Millisecond, Wall: time.UnixMilli(wall.Int64).UTC()}
	}
	if r.digest() != digest {
		return errDamaged
	}
	return nil
}

// store writes a record unless its reception is known, and sets its ID and the
// state of its deliveries. A held twin is replaced if the record is not held,
// and a twin gains the destinations that it lacks.
func (c *conn) store(r *Record, now time.Time) (repeat bool, err error) {
	twin, twinHeld, err := c.twin(r)
	if errors.Is(err, errNoTwin) {
		return false, c.insert(r, now)
	}
	if err == nil && r.ID != 0 { // A held frame, labelled again, has turned out to be a repeat.
		err = c.run(`DELETE FROM frames WHERE id = ?`, r.ID)
	}
	if err != nil {
		return false, err
	}
	r.ID = twin
	if twinHeld && r.Held == "" {
		return false, c.insert(r, now)
	}
	lacking, err := c.agree(r, twinHeld)
	for _, delivery := range lacking {
		err = errors.Join(err, c.owe(r, delivery), c.noteDestinations(r.ID))
	}
	return true, err
}

var errNoTwin = sql.ErrNoRows

// twin finds another record of the same reception.
func (c *conn) twin(r *Record) (id int64, held bool, err error) {
	err = c.row(`SELECT id, held IS NOT NULL FROM frames
		WHERE time = ?1 AND digest = ?2 AND data = ?3 AND id != ?4 AND (?5 = 0 OR norad IN (0, ?5)) ORDER BY norad DESC LIMIT 1`,
		[]any{r.Time.UnixMilli(), r.digest(), r.Data, r.ID, int64(r.NORAD)}, &id, &held)
	return id, held, err
}

func (c *conn) insert(r *Record, now time.Time) (err error) {
	if r.ID, err = c.exec(writeFrame, r.values(now)...); err != nil {
		return err
	}
	for i := range r.Deliveries {
		if err := c.owe(r, &r.Deliveries[i]); err != nil {
			return err
		}
	}
	return nil
}

func (c *conn) owe(r *Record, delivery *Delivery) error {
	*delivery = Delivery{Destination: delivery.Destination, State: Waiting}
	return c.run(`INSERT OR REPLACE INTO deliveries (frame, destination, time, state, due) VALUES (?, ?, ?, 'waiting', ?)`,
		r.ID, delivery.Destination, r.Time.UnixMilli(), r.firstDue())
}

func (r *Record) firstDue() int64 {
	if r.Replayed {
		return dueReplayed
	}
	return dueLive
}

// agree gives a repeat the standing of its stored twin, and returns the
// deliveries that the twin lacks.
func (c *conn) agree(r *Record, twinHeld bool) (lacking []*Delivery, err error) {
	known, err := c.deliveries(r.ID)
	if err != nil {
		return nil, err
	}
	if r.Held != "" && !twinHeld {
		r.Held, r.Detail, r.Deliveries = "", "", known
		return nil, c.row(`SELECT norad, satellite FROM frames WHERE id = ?`, []any{r.ID}, &r.NORAD, &r.Satellite)
	}
	for i := range r.Deliveries {
		wanted := &r.Deliveries[i]
		if at := slices.IndexFunc(known, func(d Delivery) bool { return d.Destination == wanted.Destination }); at >= 0 {
			*wanted = known[at]
		} else {
			lacking = append(lacking, wanted)
		}
	}
	return lacking, nil
}

// noteDestinations keeps a frame's list of destinations in step with its deliveries.
func (c *conn) noteDestinations(id int64) error {
	return c.run(`UPDATE frames SET destinations =
		(SELECT coalesce(group_concat(destination, char(10)), '') FROM deliveries WHERE frame = ?1) WHERE id = ?1`, id)
}

func (c *conn) deliveries(id int64) (found []Delivery, err error) {
	err = c.rows(`SELECT destination, state, attempts, last_error FROM deliveries WHERE frame = ?`, []any{id}, func(rows *sql.Rows) error {
		var d Delivery
		err := rows.Scan(&d.Destination, &d.State, &d.Attempts, &d.LastError)
		found = append(found, d)
		return err
	})
	return found, err
}
