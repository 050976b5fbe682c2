package identify

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/sky/download"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/textfile"
	formats "github.com/sidsd/sidsd/track/elements"
)

// A Candidate is an object that the satellite may be.
type Candidate struct {
	NORAD  int
	Name   string
	orbits []*elements.Orbit
}

func (c *Candidate) String() string {
	if c.Name == "" {
		return fmt.Sprint(c.NORAD)
	}
	return fmt.Sprintf("%d (%s)", c.NORAD, c.Name)
}

// orbit returns the one whose epoch is nearest to a pass, and how far that is.
func (c *Candidate) orbit(p *pass) (*elements.Orbit, time.Duration) {
	age := func(o *elements.Orbit) time.Duration { return p.middle().Sub(o.Elements.Epoch).Abs() }
	nearest := slices.MinFunc(c.orbits, func(a, b *elements.Orbit) int { return cmp.Compare(age(a), age(b)) })
	return nearest, age(nearest)
}

// ReadCandidates reads files of elements, in any form. A record that cannot be read
// is an error, since it may be the satellite's, and a neighbour would then take its place.
func ReadCandidates(paths []string) ([]Candidate, error) {
	var all []formats.Set
	for _, path := range paths {
		data, err := textfile.ReadFile(path, download.MaxSize)
		if err != nil {
			return nil, err
		}
		sets, skipped := formats.Parse(data)
		switch {
		case len(skipped) > 0 && len(sets) > 0:
			return nil, fmt.Errorf("%s: %w; that record may be your satellite's, so mend it or take it out",
				path, skipped[0])
		case len(skipped) > 0:
			return nil, fmt.Errorf("%s: %w", path, skipped[0])
		case len(sets) == 0:
			return nil, fmt.Errorf("%s is empty; put the TLE or OMM sets of the launch's objects in it", path)
		}
		all = append(all, sets...)
	}
	return newCandidates(all)
}

// newCandidates gathers the sets of each object.
func newCandidates(sets []formats.Set) ([]Candidate, error) {
	byID := map[int]Candidate{}
	for _, set := range sets {
		orbit, err := elements.NewOrbit(set.Elements)
		if err != nil {
			return nil, fmt.Errorf("the elements of %d: %w", set.NORAD, err)
		}
		c := byID[set.NORAD]
		byID[set.NORAD] = Candidate{NORAD: set.NORAD, Name: cmp.Or(set.Name, c.Name), orbits: append(c.orbits, orbit)}
	}
	return slices.SortedFunc(maps.Values(byID), func(a, b Candidate) int { return cmp.Compare(a.NORAD, b.NORAD) }), nil
}

// farBelow is the elevation of a low satellite that is over ten minutes from rising.
const farBelow = -30

// inReach leaves out the candidates that cannot be judged, and those that were on the
// other side of the Earth, as most of a whole catalogue is.
func (r *Result) inReach(passes []*pass, candidates []Candidate) (kept []Candidate, _ error) {
	stale := 0
	for _, c := range candidates {
		tooOld := func(p *pass) bool { _, age := c.orbit(p); return age > elements.MaxAge }
		near := func(p *pass) bool {
			orbit, _ := c.orbit(p)
			return slices.ContainsFunc(thin(p.points, 3), func(point Point) bool {
				look, err := p.station().Look(orbit, point.Time)
				return err == nil && look.Elevation > farBelow
			})
		}
		if slices.ContainsFunc(passes, tooOld) {
			stale++
		} else if slices.ContainsFunc(passes, near) {
			kept = append(kept, c)
		}
	}
	switch far := len(candidates) - len(kept) - stale; {
	case stale == len(candidates):
		return nil, fmt.Errorf("no candidate has elements within 30 days of all the passes, which are from %s to %s; "+
			"get elements of those dates, or choose the passes with --since and --until",
			passes[0].middle().Format(time.DateOnly), passes[len(passes)-1].middle().Format(time.DateOnly))
	case len(kept) == 0:
		return nil, errors.New("every candidate was far below the horizon at those times; " +
			"check that they are this launch's, and the station's position and clock")
	case far > 0:
		r.note("Left out: %s far below the horizon.", display.Count(far, "candidate"))
	}
	if stale > 0 {
		r.note("Left out: %s with no elements within 30 days of the passes.", display.Count(stale, "candidate"))
	}
	return kept, nil
}
