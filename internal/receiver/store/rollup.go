package store

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

const (
	allSatellites = -1
	hourMillis    = int64(time.Hour / time.Millisecond)

	addToStation = `INSERT INTO stations AS t (norad, station, frames, latest) VALUES (?, ?, ?, ?)
		ON CONFLICT (norad, station) DO UPDATE SET ` + addTally
	addToSatellite = `INSERT INTO satellites AS t (norad, frames, latest) VALUES (?, ?, ?)
		ON CONFLICT (norad) DO UPDATE SET ` + addTally
	addToHour = `INSERT INTO hours AS t (norad, hour, frames) VALUES (?, ?, ?)
		ON CONFLICT (norad, hour) DO UPDATE SET frames = t.frames + excluded.frames`
	addTally = `frames = t.frames + excluded.frames,
		latest = CASE WHEN excluded.latest > t.latest THEN excluded.latest ELSE t.latest END`
)

// A tallyKey names a row of a roll-up table, with the fields that table has.
type tallyKey struct {
	norad, hour int64
	station     string
}

type tally struct{ frames, latest int64 }

type tallies map[tallyKey]tally

func (t tallies) count(key tallyKey, millis int64) {
	sum, seen := t[key]
	if !seen || millis > sum.latest {
		sum.latest = millis
	}
	sum.frames++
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
	u.satellites.count(tallyKey{norad: r.norad}, r.millis)
	for _, norad := range []int64{allSatellites, r.norad} {
		u.stations.count(tallyKey{norad: norad, station: r.station}, r.millis)
		u.hours.count(tallyKey{norad: norad, hour: floorDiv(r.millis, hourMillis)}, r.millis)
	}
}

// save ends with the rows that all instances want, to hold them for the least time.
func (u rollUp) save(e engine, exec execEach) error {
	err := u.stations.save(exec, addToStation, func(k tallyKey, t tally) []any {
		return []any{k.norad, e.text(k.station), t.frames, t.latest}
	})
	if err != nil {
		return err
	}
	err = u.satellites.save(exec, addToSatellite, func(k tallyKey, t tally) []any { return []any{k.norad, t.frames, t.latest} })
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
