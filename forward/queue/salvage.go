package queue

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue/internal/salvage"
)

// Rows are told apart by their width. A migration leaves old rows as narrow as
// they were, so a frame has any width from schema 1's to today's.
const (
	firstFrameWidth, frameWidth = 27, 29
	passWidth                   = 9
	deliveryWidth               = 8
)

// salvage fills an empty database from a damaged one, and calls meanwhile often.
func (c *conn) salvage(path string, meanwhile func()) (repair Repair, err error) {
	const rowsPerCommit = 4000 // bounds the write-ahead log
	rows := 0
	err = c.transact(func() error {
		return salvage.Scan(path, pageSize, func(row salvage.Row) error {
			if rows++; rows%rowsPerCommit == 0 {
				meanwhile()
				if err := c.script(`COMMIT; BEGIN IMMEDIATE`); err != nil {
					return err
				}
			}
			return c.restore(row)
		})
	})
	if err != nil {
		return repair, err
	}
	const orphans = `FROM deliveries
		WHERE NOT EXISTS (SELECT 1 FROM frames WHERE id = frame AND frames.time = deliveries.time)`
	err = c.transact(func() error {
		return errors.Join(
			c.row(`SELECT count(DISTINCT frame) `+orphans+` AND `+owed, nil, &repair.Lost),
			c.run(`DELETE `+orphans),
			// An outcome that is lost is like one never recorded: the frame goes again.
			c.run(`INSERT OR IGNORE INTO deliveries (frame, destination, time, state, due)
				SELECT frames.id, value, time, 'waiting', ? FROM frames,
					json_each('[' || replace(json_quote(destinations), '\n', '","') || ']')
				WHERE value != ''`, dueReplayed),
			c.row(`SELECT count(*) FROM frames`, nil, &repair.Recovered),
			c.row(`SELECT count(DISTINCT frame) FROM deliveries WHERE `+owed, nil, &repair.Owed))
	})
	if err != nil {
		return repair, err
	}
	return repair, c.indexAll(meanwhile)
}

func (c *conn) restore(row salvage.Row) error {
	v := row.Values
	switch {
	case row.Table && len(v) >= firstFrameWidth && len(v) <= frameWidth && intactFrame(v):
		v = append(slices.Clip(v), make([]any, frameWidth-len(v))...)
		v[0] = row.ID
		return c.run(`INSERT OR IGNORE INTO frames VALUES (?`+strings.Repeat(", ?", frameWidth-1)+`)`, v...)
	case row.Table && len(v) == passWidth:
		return c.restorePass(row.ID, v)
	case !row.Table && len(v) == deliveryWidth && plausibleDelivery(v):
		return c.run(`INSERT OR IGNORE INTO deliveries VALUES (?, ?, ?, ?, ?, ?, ?, ?)`, v...)
	}
	return nil
}

func (c *conn) restorePass(id int64, v []any) error {
	if !fits(v, "Iisisiiss") {
		return nil
	}
	pass := Pass{
		ID: id, Origin: v[2].(string), NORAD: int(v[3].(int64)), Satellite: v[4].(string),
		Start: time.UnixMilli(v[5].(int64)), End: time.UnixMilli(v[6].(int64)),
		Outcome: v[7].(string), Detail: v[8].(string),
	}
	if pass.digest() != v[1] {
		return nil
	}
	return c.storePasses([]Pass{pass})
}

// fits checks each value against a letter: i for an integer, r for any number,
// s for a string and b for bytes. A capital letter allows NULL too.
func fits(values []any, letters string) bool {
	for i, value := range values {
		allowed := "IRSB"
		switch value.(type) {
		case int64:
			allowed = "iIrR"
		case float64:
			allowed = "rR"
		case string:
			allowed = "sS"
		case []byte:
			allowed = "bB"
		}
		if !strings.Contains(allowed, letters[i:i+1]) {
			return false
		}
	}
	return true
}

func intactFrame(v []any) bool {
	if !fits(v, "IiiisiiisrrrisIRRSSSIIIRRsbSI") {
		return false
	}
	frame := forward.Frame{Time: time.UnixMilli(v[2].(int64)), Data: v[firstFrameWidth-1].([]byte)}
	record := Record{Frame: frame}
	return record.digest() == v[1]
}

func plausibleDelivery(v []any) bool {
	return fits(v, "isisIiis") && slices.Contains([]State{Waiting, Delivered, Rejected}, State(v[3].(string)))
}
