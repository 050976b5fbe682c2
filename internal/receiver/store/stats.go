package store

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"maps"
	"slices"
	"time"
)

// A StationCount is how many frames a station sent, under any case of its name,
// and when it heard the latest.
type StationCount struct {
	Station string
	Frames  int64
	Last    time.Time
}

// A SatelliteCount is how many frames a satellite has, and when the latest was heard.
type SatelliteCount struct {
	NORAD  int
	Frames int64
	Last   time.Time
}

// A Bucket counts the frames heard in one step of a timeline.
type Bucket struct {
	Start  time.Time
	Frames int64
}

// Stats has the totals, and the 100 stations and satellites with the most frames.
// A frame that was dated in the future when it came is counted, but is no one's latest.
type Stats struct {
	Frames, StationCount int64
	Stations             []StationCount
	Satellites           []SatelliteCount
}

// scope is the condition for the rows of stations and hours that count one satellite, or all if norad is 0.
func (s *Store) scope(norad int) string { return s.aliases.among(cmp.Or(norad, allSatellites)) }

// sumTally adds up the rows that a satellite has under its several ids.
const sumTally = `CAST(sum(frames) AS BIGINT) AS frames, max(latest) AS latest, max(arrived) AS arrived`

// Stats sums up one satellite, or all of them if norad is 0.
func (s *Store) Stats(ctx context.Context, norad int) (Stats, error) {
	var stats Stats
	if norad < 0 {
		return stats, nil
	}
	stations := "(" + s.stationRows(norad, "TRUE") + ")"
	// One statement sees one moment, so the totals agree with the ranking.
	err := s.query(ctx, `SELECT top.spelling, top.frames, top.latest, top.arrived, total.stations, total.frames
		FROM (SELECT count(*) AS stations, CAST(sum(frames) AS BIGINT) AS frames FROM `+stations+` AS s) AS total
		CROSS JOIN (SELECT * FROM `+stations+` AS s ORDER BY frames DESC, spelling LIMIT 100) AS top
		ORDER BY top.frames DESC, top.spelling`, nil, func(rows *sql.Rows) error {
		var t tally
		err := rows.Scan(&t.spelling, &t.frames, &t.latest, &t.arrived, &stats.StationCount, &stats.Frames)
		stats.Stations = append(stats.Stations, StationCount{Station: t.spelling, Frames: t.frames, Last: t.last()})
		return err
	})
	if err != nil {
		return Stats{}, err
	}
	which := "TRUE"
	if norad != 0 {
		which = s.aliases.among(norad)
	}
	if stats.Satellites, err = s.satellites(ctx, which, ranked); err != nil {
		return Stats{}, err
	}
	return stats, nil
}

// stationRows is a query with one row for each station that meets a condition and
// sent frames of a satellite, or of any if norad is 0.
func (s *Store) stationRows(norad int, condition string) string {
	where := s.scope(norad) + " AND " + condition
	if len(s.aliases.IDs(norad)) == 1 {
		return `SELECT spelling, frames, latest, arrived FROM stations WHERE ` + where
	}
	// PostgreSQL has no min of bytes, hence the window.
	return `SELECT spelling, ` + sumTally + ` FROM (
		SELECT first_value(spelling) OVER (PARTITION BY station ORDER BY spelling) AS spelling, frames, latest, arrived
		FROM stations WHERE ` + where + `) AS each_id GROUP BY spelling`
}

// ranked is how many satellites a ranking has.
const ranked = 100

// satellites counts those whose rows meet a condition, with the most frames first.
func (s *Store) satellites(ctx context.Context, condition string, limit int) (counts []SatelliteCount, err error) {
	statement := fmt.Sprintf(`SELECT %s, %s FROM satellites WHERE %s GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT %d`,
		s.aliases.finalSQL(), sumTally, condition, limit)
	err = s.query(ctx, statement, nil, func(rows *sql.Rows) error {
		count, err := scanSatelliteCount(rows)
		counts = append(counts, count)
		return err
	})
	return counts, err
}

// scanSatelliteCount reads an id, and then sumTally.
func scanSatelliteCount(rows *sql.Rows) (SatelliteCount, error) {
	var norad int
	var t tally
	err := rows.Scan(&norad, &t.frames, &t.latest, &t.arrived)
	return SatelliteCount{NORAD: norad, Frames: t.frames, Last: t.last()}, err
}

// Coverage is a satellite's count, and how many stations have sent its frames.
type Coverage struct {
	SatelliteCount
	Stations int64
}

// Coverage lists, by id, the 100 satellites with the most frames, and those that are named even if they have none.
func (s *Store) Coverage(ctx context.Context, named []int) ([]Coverage, error) {
	counts, err := s.satellites(ctx, "TRUE", ranked)
	if err == nil && len(named) > 0 {
		var more []SatelliteCount
		more, err = s.satellites(ctx, s.aliases.among(named...), len(named))
		counts = append(counts, more...)
	}
	if err != nil || len(counts)+len(named) == 0 {
		return nil, err
	}
	byID := map[int]SatelliteCount{}
	for _, norad := range named {
		byID[s.aliases.Final(norad)] = SatelliteCount{NORAD: s.aliases.Final(norad)}
	}
	for _, count := range counts {
		byID[count.NORAD] = count
	}
	ids, stations := slices.Sorted(maps.Keys(byID)), map[int]int64{}
	err = s.query(ctx, `SELECT `+s.aliases.finalSQL()+`, count(DISTINCT station) FROM stations
		WHERE `+s.aliases.among(ids...)+` GROUP BY 1`, nil, func(rows *sql.Rows) error {
		var norad int
		var count int64
		err := rows.Scan(&norad, &count)
		stations[norad] = count
		return err
	})
	if err != nil {
		return nil, err
	}
	all := make([]Coverage, len(ids))
	for i, norad := range ids {
		all[i] = Coverage{byID[norad], stations[norad]}
	}
	return all, nil
}

// Timeline counts the frames of one satellite, or of all if norad is 0, in every
// hour that overlaps [from, to). Buckets are a whole number of hours long, the
// first starts with the hour that holds from, and empty ones are left out.
func (s *Store) Timeline(ctx context.Context, norad int, from, to time.Time, step time.Duration) ([]Bucket, error) {
	if step <= 0 || step%time.Hour != 0 {
		return nil, fmt.Errorf("a timeline's step must be a whole number of hours, not %v", step)
	}
	if norad < 0 || !from.Before(to) {
		return nil, nil
	}
	first, last := floorDiv(from.UnixMilli(), hourMillis), floorDiv(ceilMillis(to)-1, hourMillis)
	hours := int64(step / time.Hour)
	var buckets []Bucket
	err := s.query(ctx, `SELECT (hour - ?) / ?, CAST(sum(frames) AS BIGINT) FROM hours
		WHERE `+s.scope(norad)+` AND hour BETWEEN ? AND ? GROUP BY 1 ORDER BY 1`,
		[]any{first, hours, first, last}, func(rows *sql.Rows) error {
			var index, frames int64
			err := rows.Scan(&index, &frames)
			buckets = append(buckets, Bucket{Start: fromMillis((first + index*hours) * hourMillis), Frames: frames})
			return err
		})
	if err != nil {
		return nil, err
	}
	return buckets, nil
}

// ceilMillis is the first whole millisecond that is not before t.
func ceilMillis(t time.Time) int64 { return t.Add(time.Millisecond - 1).UnixMilli() }
