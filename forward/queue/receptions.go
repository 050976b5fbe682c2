package queue

import (
	"database/sql"
	"time"

	"github.com/sidsd/sidsd/forward"
)

// Receptions calls each for every frame that is not held, in the order of storing.
// It reads the whole queue, but is much cheaper than List. See also [Queue.Totals].
func (q *Queue) Receptions(each func(norad int, satellite string, heard time.Time, pointing *forward.Pointing)) error {
	const query = `SELECT norad, satellite, time, azimuth, elevation FROM frames WHERE held IS NULL ORDER BY id`
	return q.read(func(c *conn) error {
		return c.rows(query, nil, func(rows *sql.Rows) error {
			var norad int
			var satellite string
			var heard int64
			var azimuth, elevation sql.NullFloat64
			if err := rows.Scan(&norad, &satellite, &heard, &azimuth, &elevation); err != nil {
				return err
			}
			each(norad, satellite, time.UnixMilli(heard).UTC(), pointing(azimuth, elevation))
			return nil
		})
	})
}

// allLabels selects each name and id that frames were ever stored with.
const allLabels = `SELECT satellite, norad FROM labels UNION SELECT satellite, norad FROM frames WHERE ` + unindexed

// SatellitesHeard returns each NORAD id that a frame was ever stored with, though
// it may have been pruned since. Its cost does not grow with the queue.
func (q *Queue) SatellitesHeard() (ids []int, err error) {
	const query = `SELECT DISTINCT norad FROM (` + allLabels + `) WHERE norad != 0 ORDER BY norad`
	err = q.read(func(c *conn) error {
		return c.rows(query, nil, func(rows *sql.Rows) error {
			ids = append(ids, 0)
			return rows.Scan(&ids[len(ids)-1])
		})
	})
	return ids, err
}
