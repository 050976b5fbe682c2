package queue

import (
	"database/sql"
	"errors"
	"math"
	"slices"
)

// sizeStep is how many frames and passes are deleted between two looks at the size.
const sizeStep = 16

// A sweep deletes history, frames and passes alike, the oldest first.
type sweep struct {
	where    string // a further condition on the frames
	args     []any
	endedBy  int64 // only passes that ended before this
	maxBytes int64 // it stops at this size; 0 if it does not

	frames, passes candidates
}

// candidates are the rows of one table that a sweep has read ahead.
type candidates struct {
	rows      []place
	last      place
	exhausted bool
}

func (k *candidates) topUp(c *conn, query string, args ...any) error {
	if k.exhausted || len(k.rows) >= chunkSize {
		return nil
	}
	rows, err := c.places(query+` LIMIT ?`, append(args, chunkSize)...)
	if err != nil {
		return err
	}
	if k.exhausted = len(rows) < chunkSize; len(rows) > 0 {
		k.rows, k.last = append(k.rows, rows...), rows[len(rows)-1]
	}
	return nil
}

// A candidate is a frame or a pass that may be history.
type candidate struct {
	id     int64
	isPass bool
}

// pruned counts what was deleted.
type pruned struct{ frames, passes int }

// sweep deletes a few hundred rows to a transaction, so that a daemon's commits can come in between.
func (q *Queue) sweep(s sweep, total *pruned) error {
	s.passes.last.time = math.MinInt64
	for enough := false; !enough; {
		if err := q.read(s.readAhead); err != nil {
			return err
		}
		chunk := s.next()
		if len(chunk) == 0 {
			return nil
		}
		var deleted pruned
		err := q.write(func(c *conn) (err error) {
			deleted, enough, err = s.delete(c, chunk)
			return err
		})
		if err != nil {
			return err
		}
		total.frames, total.passes = total.frames+deleted.frames, total.passes+deleted.passes
	}
	return nil
}

func (s *sweep) readAhead(c *conn) error {
	return errors.Join(
		s.frames.topUp(c, `SELECT stored, id FROM frames WHERE id > ? AND `+s.where+` AND `+history+` ORDER BY id`,
			append([]any{s.frames.last.id}, s.args...)...),
		s.passes.topUp(c, `SELECT finish, id FROM passes WHERE (finish, id) > (?, ?) AND finish < ? ORDER BY 1, 2`,
			s.passes.last.time, s.passes.last.id, s.endedBy))
}

// next takes the oldest candidates. A pass comes after the frames that were heard in it.
func (s *sweep) next() (chunk []candidate) {
	for len(chunk) < chunkSize && len(s.frames.rows)+len(s.passes.rows) > 0 {
		frames, passes := s.frames.rows, s.passes.rows
		isPass := len(frames) == 0 || len(passes) > 0 && passes[0].time+passMargin.Milliseconds() < frames[0].time
		from := &s.frames
		if isPass {
			from = &s.passes
		}
		chunk, from.rows = append(chunk, candidate{from.rows[0].id, isPass}), from.rows[1:]
	}
	return chunk
}

func (s *sweep) delete(c *conn, chunk []candidate) (deleted pruned, enough bool, err error) {
	step := len(chunk)
	if s.maxBytes > 0 {
		step = sizeStep
	}
	for some := range slices.Chunk(chunk, step) {
		var size int64
		if err := errors.Join(c.deleteHistory(some, &deleted), c.row(sizeQuery, nil, &size)); err != nil {
			return deleted, false, err
		}
		if enough = size <= s.maxBytes; enough {
			break
		}
	}
	// The pragma gives one page back to the disk with each row.
	return deleted, enough, c.rows(`PRAGMA incremental_vacuum`, nil, func(*sql.Rows) error { return nil })
}

// deleteHistory spares a frame that is owed again since it was chosen, and a pass that a frame names.
func (c *conn) deleteHistory(some []candidate, deleted *pruned) error {
	frames, passes := []int64{}, []int64{}
	for _, k := range some {
		if k.isPass {
			passes = append(passes, k.id)
		} else {
			frames = append(frames, k.id)
		}
	}
	chosen := withIDs(frames)
	frames, err := c.ids(`id `+chosen.test+` AND `+history, chosen.args)
	if err == nil && len(frames) > 0 {
		chosen = withIDs(frames)
		err = errors.Join(
			c.withdraw(frames...),
			c.run(`DELETE FROM deliveries WHERE frame `+chosen.test, chosen.args...),
			c.run(`DELETE FROM frames WHERE id `+chosen.test, chosen.args...))
	}
	if deleted.frames += len(frames); err != nil || len(passes) == 0 {
		return err
	}
	chosen = withIDs(passes)
	n, err := c.change(`DELETE FROM passes WHERE id `+chosen.test+`
		AND NOT EXISTS (SELECT 1 FROM frames_by_pass WHERE pass = passes.id)
		AND id NOT IN (SELECT pass FROM frames WHERE `+unindexed+` AND pass IS NOT NULL)`, chosen.args...)
	deleted.passes += n
	return err
}
