package store

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"
)

const (
	allSatellites = -1
	hourMillis    = int64(time.Hour / time.Millisecond)

	// never is the latest of a tally whose frames were all dated in the future.
	never int64 = math.MinInt64

	addToStation = `INSERT INTO stations AS t (norad, station, spelling, frames, latest, arrived)
		VALUES (?, ?, ?, ?, ?, ?)
		ON CONFLICT (norad, station) DO UPDATE SET
		spelling = CASE WHEN excluded.spelling < t.spelling THEN excluded.spelling ELSE t.spelling END, ` + addTally
	addToSatellite = `INSERT INTO satellites AS t (norad, frames, latest, arrived) VALUES (?, ?, ?, ?)
		ON CONFLICT (norad) DO UPDATE SET ` + addTally
	addToHour = `INSERT INTO hours AS t (norad, hour, frames) VALUES (?, ?, ?)
		ON CONFLICT (norad, hour) DO UPDATE SET frames = t.frames + excluded.frames`
	addTally = `frames = t.frames + excluded.frames,
		latest = CASE WHEN excluded.latest > t.latest THEN excluded.latest ELSE t.latest END,
		arrived = CASE WHEN excluded.arrived > t.arrived THEN excluded.arrived ELSE t.arrived END`
)

// A tallyKey names a row of a roll-up table, with the fields that table has.
type tallyKey struct {
	norad, hour int64
	station     string
}

type tally struct {
	frames          int64
	latest, arrived int64  // when the latest frame was heard, and when the last one came
	spelling        string // the first in byte order, which prefers capitals
}

// last is when the latest frame was heard, or failing a believable time, when one last came.
func (t tally) last() time.Time {
	if t.latest == never {
		return fromMillis(t.arrived)
	}
	return fromMillis(t.latest)
}

type tallies map[tallyKey]tally

func (t tallies) count(key tallyKey, r row) {
	sum, seen := t[key]
	if !seen {
		sum = tally{latest: never, arrived: r.received, spelling: r.spelling}
	}
	if r.millis <= r.received+ClockSlack.Milliseconds() {
		sum.latest = max(sum.latest, min(r.millis, r.received))
	}
	sum.frames++
	sum.arrived, sum.spelling = max(sum.arrived, r.received), min(sum.spelling, r.spelling)
	t[key] = sum
}

// save goes in the order of the keys, so that instances cannot deadlock.
func (t tallies) save(exec execEach, statement string, args func(tallyKey, tally) []any) error {
	if len(t) == 0 {
		return nil
	}
	keys := slices.SortedFunc(maps.Keys(t), func(a, b tallyKey) int {
		return cmp.Or(cmp.Compare(a.norad, b.norad), cmp.Compare(a.hour, b.hour), cmp.Compare(a.station, b.station))
	})
	rows := make([][]any, len(keys))
	for i, key := range keys {
		rows[i] = args(key, t[key])
	}
	_, err := exec(statement, rows)
	return err
}

// A rollUp is what one commit adds to the tables behind Stats and Timeline.
type rollUp struct{ stations, satellites, hours tallies }

func newRollUp() rollUp { return rollUp{tallies{}, tallies{}, tallies{}} }

func (u rollUp) count(r row) {
	u.satellites.count(tallyKey{norad: r.norad}, r)
	for _, norad := range []int64{allSatellites, r.norad} {
		u.stations.count(tallyKey{norad: norad, station: r.station}, r)
		u.hours.count(tallyKey{norad: norad, hour: floorDiv(r.millis, hourMillis)}, r)
	}
}

// save ends with the rows that all instances want, to hold them for the least time.
func (u rollUp) save(e engine, exec execEach) error {
	err := u.stations.save(exec, addToStation, func(k tallyKey, t tally) []any {
		return []any{k.norad, e.text(k.station), e.text(t.spelling), t.frames, t.latest, t.arrived}
	})
	if err != nil {
		return err
	}
	err = u.satellites.save(exec, addToSatellite, func(k tallyKey, t tally) []any {
		return []any{k.norad, t.frames, t.latest, t.arrived}
	})
	if err != nil {
		return err
	}
	return u.hours.save(exec, addToHour, func(k tallyKey, t tally) []any { return []any{k.norad, k.hour, t.frames} })
}

func floorDiv(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}
