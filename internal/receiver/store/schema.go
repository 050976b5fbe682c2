package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// ErrNewer means that a later release wrote the database. It is left untouched.
var ErrNewer = errors.New("the database was written by a newer release of sidsd")

var errForeign = errors.New("it holds something other than a receiver's frames, " +
	"and was left untouched; give the receiver a database of its own")

// migrations[n] takes schema n to schema n+1. Released entries never change.
// Each engine fills in the words in braces.
//
// Times are Unix milliseconds; an hour is counted from 1970. frames.extra is
// form-encoded, which unlike JSON keeps any bytes. In stations and hours, norad
// -1 is the sum over all satellites.
//
// The columns after id in an index let a filter be settled without reading rows.
//
// From schema 2, every station column has its case folded. frames.spelling is the
// name as sent, if that differs. An instance of schema 1 that is still running
// cannot fill stations.spelling, so its commits fail and its stations try again.
var migrations = []string{`
CREATE TABLE frames (
	id {id},
	received BIGINT NOT NULL,
	address {text} NOT NULL,
	norad BIGINT NOT NULL,
	station {text} NOT NULL,
	time BIGINT NOT NULL,
	digest {bytes} NOT NULL,
	latitude DOUBLE PRECISION NOT NULL,
	longitude DOUBLE PRECISION NOT NULL,
	port BIGINT,
	azimuth DOUBLE PRECISION,
	elevation DOUBLE PRECISION,
	frequency BIGINT,
	version {text} NOT NULL,
	extra TEXT NOT NULL,
	data {bytes} NOT NULL
);
CREATE UNIQUE INDEX frames_time ON frames (time, digest);
CREATE INDEX frames_norad_time ON frames (norad, time, id);
CREATE INDEX frames_norad_id ON frames (norad, id, time);
CREATE INDEX frames_station_time ON frames (station, time, id, norad);
CREATE INDEX frames_station_id ON frames (station, id, time, norad);

CREATE TABLE satellites (
	norad BIGINT PRIMARY KEY, frames BIGINT NOT NULL, latest BIGINT NOT NULL
) {clustered};
CREATE TABLE stations (
	norad BIGINT NOT NULL, station {text} NOT NULL, frames BIGINT NOT NULL, latest BIGINT NOT NULL,
	PRIMARY KEY (norad, station)
) {clustered};
CREATE TABLE hours (
	norad BIGINT NOT NULL, hour BIGINT NOT NULL, frames BIGINT NOT NULL,
	PRIMARY KEY (norad, hour)
) {clustered};

CREATE TABLE sidsd_receiver (version INTEGER NOT NULL, probe {bytes});
INSERT INTO sidsd_receiver VALUES (0, NULL);
`, `
ALTER TABLE frames ADD COLUMN spelling {text};

DELETE FROM hours;
DELETE FROM satellites;
ALTER TABLE satellites ADD COLUMN arrived BIGINT NOT NULL DEFAULT 0;
DELETE FROM stations;
ALTER TABLE stations ADD COLUMN arrived BIGINT NOT NULL DEFAULT 0;
ALTER TABLE stations ADD COLUMN spelling {text} CHECK (spelling IS NOT NULL);
`}

// recountBelow is the first schema whose stations and roll-ups need no recount.
const recountBelow = 2

// A catalog is how an engine is asked about its schema.
type catalog struct {
	lock string // keeps other instances out until the transaction ends
	// census counts the tables named sidsd_receiver, and those that are in the
	// way of a new schema.
	census string
	fill   func(migration string) string
}

// version reads the number of the schema, and refuses what is not ours to change.
func (c catalog) version(ctx context.Context, db querier) (int, error) {
	var ours, inTheWay, version int
	if err := db.QueryRowContext(ctx, c.census).Scan(&ours, &inTheWay); err != nil {
		return 0, err
	}
	if ours == 0 {
		if inTheWay > 0 {
			return 0, errForeign
		}
		return 0, nil
	}
	if err := db.QueryRowContext(ctx, `SELECT version FROM sidsd_receiver`).Scan(&version); err != nil {
		return 0, fmt.Errorf("reading the schema's number: %w", err)
	}
	if version < 1 {
		return 0, errForeign
	}
	if version > len(migrations) {
		return 0, fmt.Errorf("%w (schema %d; this one reads up to %d); upgrade sidsd, or choose another database",
			ErrNewer, version, len(migrations))
	}
	return version, nil
}

func (c catalog) migrate(ctx context.Context, e engine, db *sql.DB) error {
	if version, err := c.version(ctx, db); err != nil || version == len(migrations) {
		return err
	}
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if c.lock != "" {
		if _, err := tx.ExecContext(ctx, c.lock); err != nil {
			return err
		}
	}
	version, err := c.version(ctx, tx) // Another instance may have been quicker.
	if err != nil {
		return err
	}
	needsRecount := version < recountBelow
	for ; version < len(migrations); version++ {
		script := c.fill(migrations[version]) + fmt.Sprintf(`UPDATE sidsd_receiver SET version = %d`, version+1)
		if _, err := tx.ExecContext(ctx, script); err != nil {
			return fmt.Errorf("making schema %d: %w", version+1, err)
		}
	}
	if needsRecount {
		if err := recount(ctx, e, tx); err != nil {
			return fmt.Errorf("counting the stored frames anew: %w", err)
		}
	}
	return tx.Commit()
}
