package elements

import (
	"errors"
	"maps"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/sidsd/sidsd/track/sgp4"
)

// MaxAge is how far from their epoch elements are used.
const MaxAge = 30 * 24 * time.Hour

const freshAge = 7 * 24 * time.Hour

// Why a satellite has no orbit.
var (
	ErrMissing = errors.New("no elements")
	ErrStale   = errors.New("no elements within 30 days of that time")
)

// An Orbit is a track.Orbit that knows the elements it comes from.
type Orbit struct {
	*sgp4.Propagator
	Elements sgp4.Elements
}

// NewOrbit fails for elements that cannot be propagated.
func NewOrbit(set sgp4.Elements) (*Orbit, error) {
	set.Epoch = set.Epoch.UTC() // for ==
	propagator, err := sgp4.New(set)
	if err != nil {
		return nil, err
	}
	return &Orbit{Propagator: propagator, Elements: set}, nil
}

// IDs are the ids that a satellite's elements may carry.
type IDs struct {
	First int
	Other int // counts only if no current set has the first; 0 for none
}

// Sets are all the element sets that are in use at one moment. They never change.
type Sets struct {
	byID map[int]inUse
	// Incomplete is set while a file or URL that may have any satellite has given nothing.
	Incomplete bool
}

// inUse has one satellite's orbits, oldest first.
type inUse struct {
	current []*Orbit // what files have now, and what URLs have given
	former  []*Orbit // what files had, for times that no current set is fresh for
}

func (s *Sets) equal(other *Sets) bool {
	same := func(a, b inUse) bool { return slices.Equal(a.current, b.current) && slices.Equal(a.former, b.former) }
	return other != nil && s.Incomplete == other.Incomplete && maps.EqualFunc(s.byID, other.byID, same)
}

func (s *Sets) nearest(ids IDs, t time.Time) *Orbit {
	use := s.byID[ids.First]
	if len(use.current) == 0 && len(s.byID[ids.Other].current) > 0 {
		use = s.byID[ids.Other]
	}
	best, distance := nearest(use.current, t)
	if distance > freshAge {
		if former, nearer := nearest(use.former, t); nearer < distance {
			return former
		}
	}
	return best
}

func nearest(orbits []*Orbit, t time.Time) (*Orbit, time.Duration) {
	if len(orbits) == 0 {
		return nil, math.MaxInt64
	}
	i := sort.Search(len(orbits)-1, func(i int) bool { return !orbits[i].Elements.Epoch.Before(t) })
	if i > 0 && t.Sub(orbits[i-1].Elements.Epoch) < orbits[i].Elements.Epoch.Sub(t) {
		i--
	}
	return orbits[i], t.Sub(orbits[i].Elements.Epoch).Abs()
}

// Orbit returns a satellite's orbit from the set whose epoch is nearest to t.
// It does not allocate, and the same set gives the same pointer.
func (s *Sets) Orbit(ids IDs, t time.Time) (*Orbit, error) {
	orbit := s.nearest(ids, t)
	switch {
	case orbit == nil:
		return nil, ErrMissing
	case t.Sub(orbit.Elements.Epoch).Abs() > MaxAge:
		return nil, ErrStale
	}
	return orbit, nil
}

// Condition says how good a satellite's elements are at some time.
type Condition struct {
	// State is "fresh", "stale" (over 7 days old, still used), "expired" (over
	// 30), "missing" or "decayed".
	State string
	Epoch time.Time // zero if missing
}

// Condition describes the set whose epoch is nearest to t.
func (s *Sets) Condition(ids IDs, t time.Time) Condition {
	orbit := s.nearest(ids, t)
	if orbit == nil {
		return Condition{State: "missing"}
	}
	state, age := "fresh", t.Sub(orbit.Elements.Epoch).Abs()
	switch _, err := orbit.At(t); {
	case age > MaxAge: // Too old to say that the satellite is down, too.
		state = "expired"
	case err != nil:
		state = "decayed"
	case age > freshAge:
		state = "stale"
	}
	return Condition{State: state, Epoch: orbit.Elements.Epoch}
}
