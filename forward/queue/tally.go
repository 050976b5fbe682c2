package queue

import (
	"database/sql"
	"errors"
)

// A tallyKey says what a row of the table tallies counts.
type tallyKey struct {
	kind   string
	name   string
	number int
}

// The kinds of tally.
const (
	tallySatellite = "satellite" // frames that are not held; the number is their NORAD id
	tallyCell      = "cell"      // the same frames; the number is their skyCell
	tallyHeld      = "held"      // held frames; the name is the reason
	tallyBoot      = "boot"      // frames held for the clock; the name is their Stamp.Boot
	tallyUntried   = "untried"   // deliveries that were never tried; the name is the destination
)

// skyCell numbers a frame's cell of the sky, nine to each step of azimuth. It
// also places the reading of a rotator that is flipped, or past north.
const skyCell = `CASE WHEN azimuth IS NOT NULL THEN
	(CAST(floor(iif(elevation > 90, azimuth + 180, azimuth) / 10) AS INTEGER) % 36 + 36) % 36 * 9
	+ CAST(min(max(iif(elevation > 90, 180 - elevation, elevation), 0), 89) AS INTEGER) / 10 END`

// A satelliteLabel is a row of the table labels.
type satelliteLabel struct {
	name  string
	norad int
}

// A census is what some frames add to the tables tallies and labels.
type census struct {
	tallies map[tallyKey]int
	labels  map[satelliteLabel]bool
}

func (c *conn) census(frames selection) (census, error) {
	found := census{map[tallyKey]int{}, map[satelliteLabel]bool{}}
	framesErr := c.rows(`SELECT norad, `+skyCell+`, satellite, held, iif(held = 'clock', boot, NULL), count(*)
		FROM frames NOT INDEXED WHERE id `+frames.test+` GROUP BY 1, 2, 3, 4, 5`, frames.args, found.scanFrames)
	deliveriesErr := c.rows(`SELECT destination, count(*) FROM deliveries
		WHERE frame `+frames.test+` AND +due < 2 GROUP BY +destination`, frames.args, found.scanUntried)
	return found, errors.Join(framesErr, deliveriesErr)
}

func (s census) scanFrames(rows *sql.Rows) error {
	var label satelliteLabel
	var cell sql.NullInt64
	var held, boot sql.NullString
	var frames int
	if err := rows.Scan(&label.norad, &cell, &label.name, &held, &boot, &frames); err != nil {
		return err
	}
	s.labels[label] = true
	if held.Valid {
		s.tallies[tallyKey{kind: tallyHeld, name: held.String}] += frames
		if Hold(held.String) == HoldClock {
			s.tallies[tallyKey{kind: tallyBoot, name: boot.String}] += frames
		}
		return nil
	}
	s.tallies[tallyKey{kind: tallySatellite, number: label.norad}] += frames
	if cell.Valid {
		s.tallies[tallyKey{kind: tallyCell, number: int(cell.Int64)}] += frames
	}
	return nil
}

func (s census) scanUntried(rows *sql.Rows) error {
	var destination string
	var deliveries int
	err := rows.Scan(&destination, &deliveries)
	s.tallies[tallyKey{kind: tallyUntried, name: destination}] += deliveries
	return err
}

// adjustTallies adds frames to the tallies, or with a sign of -1 takes them away.
func (c *conn) adjustTallies(frames selection, sign int) error {
	found, err := c.census(frames)
	if err != nil {
		return err
	}
	for key, n := range found.tallies {
		if err := c.addToTally(key, sign*n); err != nil {
			return err
		}
	}
	for label := range found.labels {
		if err := c.run(`INSERT OR IGNORE INTO labels VALUES (?, ?)`, label.name, label.norad); err != nil {
			return err
		}
	}
	return nil
}

// addToTally stops at zero, since another program may have put in the rows that are now taken away.
func (c *conn) addToTally(key tallyKey, n int) error {
	return c.run(`INSERT INTO tallies VALUES (?1, ?2, ?3, max(?4, 0))
		ON CONFLICT DO UPDATE SET count = max(count + ?4, 0)`, key.kind, key.name, key.number, n)
}

// tallies returns every count that is not zero, the unindexed frames included.
func (c *conn) tallies() (map[tallyKey]int, error) {
	found, err := c.census(selection{test: `> ` + lastIndexed})
	if err != nil {
		return nil, err
	}
	err = c.rows(`SELECT kind, name, number, count FROM tallies WHERE count > 0`, nil, func(rows *sql.Rows) error {
		var key tallyKey
		var count int
		err := rows.Scan(&key.kind, &key.name, &key.number, &count)
		found.tallies[key] += count
		return err
	})
	return found.tallies, err
}
