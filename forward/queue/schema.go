package queue

import (
	"errors"
	"fmt"
)

// ErrNewer means that a later release wrote the database. It is left untouched.
var ErrNewer = errors.New("the queue was written by a newer release of sidsd")

const applicationID = 0x53694453 // "SiDS"

// migrations[n] takes schema n to schema n+1. Released entries never change.
//
// Times are Unix milliseconds. The digest comes first and the data last, so
// that damage to a row cannot miss both. Only the evidence and the pass follow the data.
//
// deliveries.due orders the work. 0 is a live frame that was never tried, 1 a
// replayed one, and NULL one that is finished or left for a person. Anything
// higher is the millisecond of the next retry, on the outbox's own clock.
var migrations = []string{`
CREATE TABLE frames (
	id INTEGER PRIMARY KEY AUTOINCREMENT,
	digest INTEGER NOT NULL,
	time INTEGER NOT NULL,
	stored INTEGER NOT NULL,
	origin TEXT NOT NULL,
	port INTEGER NOT NULL,
	replayed INTEGER NOT NULL,
	approximate INTEGER NOT NULL,
	callsign TEXT NOT NULL,
	latitude REAL NOT NULL,
	longitude REAL NOT NULL,
	altitude REAL NOT NULL,
	norad INTEGER NOT NULL,
	satellite TEXT NOT NULL,
	frequency INTEGER,
	azimuth REAL,
	elevation REAL,
	held TEXT,
	detail TEXT,
	boot TEXT,
	boot_uptime INTEGER,
	boot_wall INTEGER,
	rig_frequency INTEGER,
	rotator_azimuth REAL,
	rotator_elevation REAL,
	destinations TEXT NOT NULL, -- one a line, to rebuild deliveries after damage
	data BLOB NOT NULL
);
CREATE INDEX frames_by_time ON frames (time, digest);
CREATE INDEX frames_held ON frames (held) WHERE held IS NOT NULL;

CREATE TABLE deliveries (
	frame INTEGER NOT NULL,
	destination TEXT NOT NULL,
	time INTEGER NOT NULL, -- the frame's
	state TEXT NOT NULL,
	due INTEGER,
	attempts INTEGER NOT NULL DEFAULT 0,
	rejections INTEGER NOT NULL DEFAULT 0,
	last_error TEXT NOT NULL DEFAULT '',
	PRIMARY KEY (frame, destination)
) WITHOUT ROWID;
CREATE INDEX deliveries_owed ON deliveries (destination, due, time, frame, state) WHERE state != 'delivered';

CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL) WITHOUT ROWID;
`, `
ALTER TABLE frames ADD COLUMN evidence TEXT;

-- The times that frames had before Relabel corrected them, by which an earlier export still finds them.
CREATE TABLE former_times (time INTEGER NOT NULL, frame INTEGER NOT NULL, PRIMARY KEY (time, frame)) WITHOUT ROWID;

-- Each id that a satellite's name has had, so that Renumber and SatellitesHeard need not read the frames.
CREATE TABLE labels (satellite TEXT NOT NULL, norad INTEGER NOT NULL, PRIMARY KEY (satellite, norad)) WITHOUT ROWID;
INSERT OR IGNORE INTO labels SELECT satellite, norad FROM frames;
CREATE TRIGGER note_label AFTER INSERT ON frames
	WHEN NOT EXISTS (SELECT 1 FROM labels WHERE satellite = new.satellite AND norad = new.norad)
	BEGIN INSERT INTO labels VALUES (new.satellite, new.norad); END;
`, `
ALTER TABLE frames ADD COLUMN pass INTEGER;

CREATE TABLE passes (
	id INTEGER PRIMARY KEY,
	digest INTEGER NOT NULL,
	origin TEXT NOT NULL,
	norad INTEGER NOT NULL,
	satellite TEXT NOT NULL,
	start INTEGER NOT NULL,
	finish INTEGER NOT NULL,
	outcome TEXT NOT NULL,
	detail TEXT NOT NULL
);
CREATE INDEX passes_by_start ON passes (start);
CREATE INDEX passes_by_satellite ON passes (norad, start);
CREATE INDEX passes_by_origin ON passes (origin, start);
CREATE INDEX passes_by_outcome ON passes (outcome, start);
CREATE INDEX passes_by_length ON passes (finish - start);
CREATE INDEX passes_by_finish ON passes (finish);

-- The rest, and from now on labels too, covers the frames up to the ID in the counter 'indexed'.
INSERT INTO counters VALUES ('indexed', 0);
DROP TRIGGER note_label;
CREATE TABLE frames_by_satellite (
	norad INTEGER NOT NULL, time INTEGER NOT NULL, frame INTEGER NOT NULL, PRIMARY KEY (norad, time, frame)
) WITHOUT ROWID;
CREATE TABLE frames_by_hold (
	held TEXT NOT NULL, time INTEGER NOT NULL, frame INTEGER NOT NULL, PRIMARY KEY (held, time, frame)
) WITHOUT ROWID;
CREATE TABLE frames_by_pass (
	pass INTEGER NOT NULL, time INTEGER NOT NULL, frame INTEGER NOT NULL, PRIMARY KEY (pass, time, frame)
) WITHOUT ROWID;
CREATE TABLE tallies (
	kind TEXT NOT NULL, name TEXT NOT NULL, number INTEGER NOT NULL, count INTEGER NOT NULL,
	PRIMARY KEY (kind, name, number)
) WITHOUT ROWID;
`}

const (
	dueLive     = 0
	dueReplayed = 1
	dueRetry    = 2 // the earliest retry
)

// version reads the number of the schema, and refuses one from the future.
func (c *conn) version() (int, error) {
	var version int
	if err := c.row(`PRAGMA user_version`, nil, &version); err != nil {
		return 0, err
	}
	return max(version, 0), refuseNewer(version)
}

func refuseNewer(version int) error {
	if version <= len(migrations) {
		return nil
	}
	return fmt.Errorf("%w (schema %d; this one reads up to %d); upgrade sidsd, or choose another state folder",
		ErrNewer, version, len(migrations))
}

func (c *conn) migrate() error {
	if version, err := c.version(); err != nil || version == len(migrations) {
		return err
	}
	return c.transact(func() error {
		version, err := c.version() // Another process may have been quicker.
		if err != nil {
			return err
		}
		for _, migration := range migrations[version:] {
			if err := c.script(migration); err != nil {
				return err
			}
		}
		return c.script(fmt.Sprintf(`PRAGMA application_id = %d; PRAGMA user_version = %d`,
			applicationID, len(migrations)))
	})
}
