package store

import (
	"context"
	"database/sql"
	"fmt"
)

const (
	recountBatch = 1000

	// Schema 1 took one frame under two spellings for two frames. Both stay, and
	// as their digests must differ, the one that comes second keeps its old one.
	refoldFrame = `UPDATE frames SET station = ?, spelling = ?,
		digest = CASE WHEN EXISTS (SELECT 1 FROM frames AS twin WHERE twin.time = ? AND twin.digest = ?)
			THEN digest ELSE ? END
		WHERE id = ?`
)

// recount is the part of the step to schema 2 that SQL cannot do. It folds the
// case of the stored stations, and fills the emptied roll-up tables from the frames.
func recount(ctx context.Context, e engine, tx *sql.Tx) error {
	exec := func(statement string, rows [][]any) ([]bool, error) {
		for _, args := range rows {
			if _, err := tx.ExecContext(ctx, e.bind(statement), args...); err != nil {
				return nil, err
			}
		}
		return nil, nil
	}
	sums := newRollUp()
	for after, more := int64(0), true; more; {
		var refolds [][]any
		more = false
		// PostgreSQL takes no update while rows are being read, hence the batches.
		batch := fmt.Sprintf(`SELECT %s FROM frames WHERE id > %d ORDER BY id LIMIT %d`,
			frameColumns, after, recountBatch)
		err := eachRow(ctx, tx, batch, nil, func(rows *sql.Rows) error {
			f, _, err := scanFrame(rows)
			if err != nil {
				return err
			}
			after, more = f.ID, true
			r := identify(f)
			sums.count(r)
			if r.station != r.spelling {
				refolds = append(refolds,
					[]any{e.text(r.station), e.text(r.spelling), r.millis, r.digest, r.digest, f.ID})
			}
			return nil
		})
		if err != nil {
			return err
		}
		if _, err := exec(refoldFrame, refolds); err != nil {
			return err
		}
	}
	return sums.save(e, exec)
}
