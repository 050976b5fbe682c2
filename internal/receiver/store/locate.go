package store

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"sync"
)

const (
	// mostLookups bounds one call of Locations, since each is a read somewhere else in a large table.
	mostLookups = 1000
	// mostPlaced bounds the memory that senders, who choose their own names, can fill.
	mostPlaced = 50_000
)

// A Location is where a station said that it was, with the last frame that arrived from it.
type Location struct {
	Station             string // with its case folded
	Latitude, Longitude float64
}

// places remembers each station's location until another frame arrives from it.
type places struct {
	mu    sync.Mutex // held during the lookups, so that no two callers make the same
	known map[string]place
}

type place struct {
	Location
	arrived int64
}

// Locations returns those of the stations that sent frames of a satellite, or of any if norad is 0: at most
// limit, those that sent last first. A large receiver that has just started needs a few calls to have them all.
func (s *Store) Locations(ctx context.Context, norad, limit int) (locations []Location, err error) {
	var wanted []place
	statement := fmt.Sprintf(`SELECT station, max(arrived) FROM stations WHERE %s
		GROUP BY station ORDER BY 2 DESC, 1 LIMIT %d`, s.scope(norad), limit)
	err = s.query(ctx, statement, nil, func(rows *sql.Rows) error {
		var p place
		err := rows.Scan(&p.Station, &p.arrived)
		wanted = append(wanted, p)
		return err
	})
	if err != nil {
		return nil, err
	}
	s.places.mu.Lock()
	defer s.places.mu.Unlock()
	if s.places.known == nil || len(s.places.known) > mostPlaced {
		s.places.known = map[string]place{}
	}
	var unknown, outdated []place
	for _, p := range wanted {
		if known, found := s.places.known[p.Station]; !found {
			unknown = append(unknown, p)
		} else if known.arrived < p.arrived {
			outdated = append(outdated, p)
		}
	}
	stale := slices.Concat(unknown, outdated) // so that busy stations cannot keep a new one waiting
	if err := s.lookUp(ctx, stale[:min(len(stale), mostLookups)]); err != nil {
		return nil, err
	}
	for _, p := range wanted {
		if known, found := s.places.known[p.Station]; found {
			locations = append(locations, known.Location)
		}
	}
	return locations, nil
}

func (s *Store) lookUp(ctx context.Context, stale []place) error {
	if len(stale) == 0 {
		return nil
	}
	var names []any
	for _, p := range stale {
		names = append(names, s.engine.text(p.Station))
	}
	// Written as a range, the station keeps PostgreSQL from walking the primary key instead of its index.
	statement := fmt.Sprintf(`SELECT s.station, s.arrived, latitude, longitude
		FROM (SELECT station, arrived FROM stations WHERE %s AND station IN (?%s)) AS s
		JOIN frames ON id = (SELECT id FROM frames AS f%s WHERE f.station <= s.station
			ORDER BY f.station DESC, f.id DESC LIMIT 1)`,
		s.scope(0), strings.Repeat(", ?", len(names)-1), s.engine.using("frames_station_id"))
	return s.query(ctx, statement, names, func(rows *sql.Rows) error {
		var p place
		err := rows.Scan(&p.Station, &p.arrived, &p.Latitude, &p.Longitude)
		if err == nil {
			s.places.known[p.Station] = p
		}
		return err
	})
}
