package queue

import (
	"cmp"
	"database/sql"
	"slices"
	"time"
)

// Totals sum up the frames in a queue that are not held.
type Totals struct {
	Satellites []SatelliteTotal // the last heard first
	Sky        []SkyCell        // those with frames, by azimuth and then elevation
}

// A SatelliteTotal sums up one satellite's frames.
type SatelliteTotal struct {
	NORAD  int
	Name   string // that of its latest frame
	Frames int
	Last   time.Time
}

// A SkyCell counts the frames that came from 10° by 10° of the sky, which start
// at its azimuth (0 to 350) and elevation (0 to 80). A direction below the horizon
// counts as on it.
type SkyCell struct {
	Azimuth, Elevation int
	Frames             int
}

// Totals takes time in proportion to the number of satellites.
func (q *Queue) Totals() (totals Totals, err error) {
	err = q.read(func(c *conn) (err error) {
		totals, err = c.totals()
		return err
	})
	slices.SortFunc(totals.Satellites, func(a, b SatelliteTotal) int {
		return cmp.Or(b.Last.Compare(a.Last), a.NORAD-b.NORAD)
	})
	slices.SortFunc(totals.Sky, func(a, b SkyCell) int { return cmp.Or(a.Azimuth-b.Azimuth, a.Elevation-b.Elevation) })
	return totals, err
}

func (c *conn) totals() (totals Totals, err error) {
	tallies, err := c.tallies()
	if err != nil {
		return totals, err
	}
	for key, frames := range tallies {
		if key.kind == tallyCell {
			totals.Sky = append(totals.Sky, SkyCell{key.number / 9 * 10, key.number % 9 * 10, frames})
		}
	}
	latest := map[int]SatelliteTotal{}
	err = c.rows(latestFrames, []any{tallySatellite}, func(rows *sql.Rows) error {
		var s SatelliteTotal
		var heard, id int64
		err := rows.Scan(&s.NORAD, &s.Name, &heard, &id)
		s.Last, s.Frames = time.UnixMilli(heard).UTC(), tallies[tallyKey{kind: tallySatellite, number: s.NORAD}]
		latest[s.NORAD] = s
		return err
	})
	for _, s := range latest {
		totals.Satellites = append(totals.Satellites, s)
	}
	return totals, err
}

// latestFrames selects each satellite's latest indexed frame and all unindexed ones, the latest last.
const latestFrames = `SELECT norad, satellite, time, id FROM tallies CROSS JOIN frames ON id = (
		SELECT frame FROM frames_by_satellite AS listed CROSS JOIN frames ON id = frame
		WHERE listed.norad = number AND held IS NULL ORDER BY listed.time DESC, frame DESC LIMIT 1)
	WHERE kind = ?
	UNION ALL SELECT norad, satellite, time, id FROM frames NOT INDEXED WHERE ` + unindexed + ` AND held IS NULL
	ORDER BY 3, 4`
