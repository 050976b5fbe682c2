package queue

import (
	"database/sql"
	"errors"
	"slices"
	"time"
)

// store writes a record unless its reception is known, and sets its ID and the
// state of its deliveries. A held twin is replaced unless the record is merely
// unidentified and tells nothing new, and a twin gains the destinations that it lacks.
// A pass that only one of the two names is kept. A record that has an ID must have been withdrawn.
func (c *conn) store(r *Record, now time.Time) (repeat bool, err error) {
	twin, err := c.twin(r)
	if errors.Is(err, errNoTwin) {
		return false, c.insert(r, now)
	}
	if err == nil && r.ID != 0 { // A held frame, labelled again, has turned out to be a repeat.
		err = c.run(`DELETE FROM frames WHERE id = ?`, r.ID)
	}
	if err != nil {
		return false, err
	}
	r.ID = twin.ID
	if r.Pass == 0 || r.Replayed && twin.Pass != 0 {
		r.Pass = twin.Pass
	}
	tellsMore := r.Held != HoldUnidentified || twin.Held == r.Held && twin.Evidence != r.Evidence
	if twin.Held != "" && tellsMore {
		if err := c.withdraw(r.ID); err != nil {
			return false, err
		}
		return r.Held != "", c.insert(r, now)
	}
	if twin.Pass == 0 && r.Pass != 0 {
		err := errors.Join(c.withdraw(r.ID), c.run(`UPDATE frames SET pass = ? WHERE id = ?`, r.Pass, r.ID))
		if err != nil {
			return false, err
		}
	}
	lacking, err := c.copyTwinState(r, twin.Held != "")
	for _, delivery := range lacking {
		err = errors.Join(err, c.withdraw(r.ID), c.addDelivery(r, delivery), c.noteDestinations(r.ID))
	}
	return true, err
}

var errNoTwin = sql.ErrNoRows

// twin finds another record of the same reception: the same bytes at the same
// millisecond, with the same satellite or none.
// It returns only its ID, Held, Evidence and Pass.
func (c *conn) twin(r *Record) (twin Record, err error) {
	err = c.row(`SELECT id, coalesce(held, ''), coalesce(evidence, ''), coalesce(pass, 0)
		FROM (SELECT `+c.columns+` FROM frames)
		WHERE time = ?1 AND digest = ?2 AND data = ?3 AND id != ?4 AND (?5 = 0 OR norad IN (0, ?5))
		ORDER BY norad DESC LIMIT 1`,
		[]any{r.Time.UnixMilli(), r.digest(), r.Data, r.ID, int64(r.NORAD)},
		&twin.ID, &twin.Held, &twin.Evidence, &twin.Pass)
	return twin, err
}

func (c *conn) insert(r *Record, now time.Time) (err error) {
	if r.ID, err = c.exec(writeFrame, r.appendValues(nil, now)...); err != nil {
		return err
	}
	for i := range r.Deliveries {
		if err := c.addDelivery(r, &r.Deliveries[i]); err != nil {
			return err
		}
	}
	return nil
}

func (c *conn) addDelivery(r *Record, delivery *Delivery) error {
	*delivery = Delivery{Destination: delivery.Destination, State: Waiting}
	return c.run(`INSERT OR REPLACE INTO deliveries (frame, destination, time, state, due)
		VALUES (?, ?, ?, 'waiting', ?)`, r.ID, delivery.Destination, r.Time.UnixMilli(), r.firstDue())
}

func (r *Record) firstDue() int64 {
	if r.Replayed {
		return dueReplayed
	}
	return dueLive
}

// copyTwinState gives a repeat the label and deliveries of its stored twin, and returns the
// deliveries that the twin lacks.
func (c *conn) copyTwinState(r *Record, twinHeld bool) (lacking []*Delivery, err error) {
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
		at := slices.IndexFunc(known, func(d Delivery) bool { return d.Destination == wanted.Destination })
		if at >= 0 {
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
		(SELECT coalesce(group_concat(destination, char(10)), '') FROM deliveries WHERE frame = ?1)
		WHERE id = ?1`, id)
}

func (c *conn) deliveries(id int64) (found []Delivery, err error) {
	const query = `SELECT destination, state, attempts, last_error FROM deliveries WHERE frame = ?`
	err = c.rows(query, []any{id}, func(rows *sql.Rows) error {
		var d Delivery
		err := rows.Scan(&d.Destination, &d.State, &d.Attempts, &d.LastError)
		tried, words := readAnswer(d.LastError)
		if d.LastError = words; d.State == Delivered && !tried.IsZero() {
			d.LastError = "" // The words are no error.
		}
		found = append(found, d)
		return err
	})
	return found, err
}
