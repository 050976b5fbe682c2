package store

import (
	"context"
	"database/sql"
	"fmt"
	"math"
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

func scope(norad int) int64 {
	if norad == 0 {
		return allSatellites
	}
	return int64(norad)
}

// Stats sums up one satellite, or all of them if norad is 0.
func (s *Store) Stats(ctx context.Context, norad int) (Stats, error) {
	var stats Stats
	if norad < 0 {
		return stats, nil
	}
	// One statement sees one moment, so the totals agree with the ranking.
	err := s.query(ctx, `SELECT top.spelling, top.frames, top.latest, top.arrived, total.stations, total.frames
		FROM (SELECT count(*) AS stations, CAST(sum(frames) AS BIGINT) AS frames FROM stations WHERE norad = ?) AS total
		CROSS JOIN (SELECT * FROM stations WHERE norad = ? ORDER BY frames DESC, spelling LIMIT 100) AS top
		ORDER BY top.frames DESC, top.spelling`, []any{scope(norad), scope(norad)}, func(rows *sql.Rows) error {
		var t tally
		err := rows.Scan(&t.spelling, &t.frames, &t.latest, &t.arrived, &stats.StationCount, &stats.Frames)
		stats.Stations = append(stats.Stations, StationCount{Station: t.spelling, Frames: t.frames, Last: t.last()})
		return err
	})
	if err != nil {
		return Stats{}, err
	}
	highest := int64(norad)
	if norad == 0 {
		highest = math.MaxInt64
	}
	err = s.query(ctx, `SELECT norad, frames, latest, arrived FROM satellites WHERE norad BETWEEN ? AND ?
		ORDER BY frames DESC, norad LIMIT 100`, []any{int64(norad), highest}, func(rows *sql.Rows) error {
		var number int
		var t tally
		err := rows.Scan(&number, &t.frames, &t.latest, &t.arrived)
		stats.Satellites = append(stats.Satellites, SatelliteCount{NORAD: number, Frames: t.frames, Last: t.last()})
		return err
	})
	if err != nil {
		return Stats{}, err
	}
	return stats, nil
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
		WHERE norad = ? AND hour BETWEEN ? AND ? GROUP BY 1 ORDER BY 1`,
		[]any{first, hours, scope(norad), first, last}, func(rows *sql.Rows) error {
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
