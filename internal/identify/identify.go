// Package identify says which of several objects in orbit a satellite is, from the
// frequencies on which it was heard.
//
// Objects from one launch share an orbit and differ by seconds along it, so their
// Doppler curves are one curve shifted in time. A transmitter that drifts can
// look much like such a shift. The work is therefore less in finding the nearest
// curve than in knowing when it means something:
//
//	point.go        the measurements, and none of sidsd's own predictions
//	pass.go         one station's points of one pass, which have an offset of their own
//	drift.go        how likely a pass's residuals are, over all the ways in which a transmitter may drift
//	fit.go, lag.go  one candidate against all the passes
//	verdict.go      whether the likeliest is named, and what is needed if not
package identify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
)

// A Fit is how well one candidate explains the points.
type Fit struct {
	NORAD    int         `json:"norad"`
	Name     string      `json:"name"`
	Points   int         `json:"points"`
	Downlink track.Hertz `json:"downlink"` // the transmitter's frequency, if this is it
	RMS      float64     `json:"rms"`      // hertz, with the elements as they are and an offset for each pass
	// Lag is the seconds that the satellite runs behind these elements, and LagError
	// its standard deviation. Both are nil if no lag brings the object into view.
	Lag      *float64 `json:"lag,omitzero"`
	LagError *float64 `json:"lag_error,omitzero"`
	Best     bool     `json:"best"` // the points tell it from the rest
}

// A Result is all that the points say.
type Result struct {
	Fits []Fit // the best first, if there is one, and then by RMS
	// Verdict is a few sentences: which object it is, or why that is open and what would settle it.
	Verdict string
	// Notes say what was left out, and what the verdict rests on.
	Notes []string

	candidates int
	passes     []*pass
	drawn      []*fit // the likeliest few
}

// examined is how many of the likeliest candidates get a lag, and are weighed as rivals.
const examined = 10

// mostWork bounds the points times the candidates in reach. It is 200 objects in 200 full passes.
const mostWork = 40_000_000

// Identify fits the candidates to the points. It returns the ten best fits, or all of them.
func Identify(ctx context.Context, points []Point, candidates []Candidate, all bool) (*Result, error) {
	r := &Result{}
	passes, err := r.group(points)
	if err != nil {
		return nil, err
	}
	if candidates, err = r.inReach(passes, candidates); err != nil {
		return nil, err
	}
	if points := countPoints(passes); int64(points)*int64(len(candidates)) > mostWork {
		return nil, fmt.Errorf("%d candidates are too many for %d points; give only the launch's objects, or --since",
			len(candidates), points)
	}
	fits, err := rank(ctx, passes, candidates)
	if err != nil {
		return nil, err
	}
	// Stray points pull every fit aside, so they are found by the likeliest one, which may then change.
	r.passes = passes
	for range 3 {
		screened := screen(passes, r.passes, fits[0])
		settled := slices.EqualFunc(screened, r.passes, (*pass).equal)
		if r.passes = screened; settled {
			break
		}
		if fits, err = rank(ctx, screened, candidates); err != nil {
			return nil, err
		}
	}
	if stray := countPoints(passes) - countPoints(r.passes); stray > 0 {
		r.note("Left out: %s far from the curve of the rest.", display.Count(stray, "point"))
	}
	r.noteRigs()
	r.candidates = len(fits)

	if !all {
		fits = fits[:min(len(fits), examined)]
	}
	for _, f := range fits {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		f.fitLag()
	}
	var named bool
	r.Verdict, named = judge(fits[0], fits[1:min(len(fits), examined)])
	r.drawn = fits[:min(len(fits), 3)]
	for _, f := range fits {
		r.Fits = append(r.Fits, f.public())
	}
	rest := r.Fits
	if named {
		r.Fits[0].Best, rest = true, rest[1:]
	}
	slices.SortStableFunc(rest, func(a, b Fit) int { return cmp.Compare(a.RMS, b.RMS) })
	return r, nil
}

// rank returns the fits with the likeliest first. A candidate that has decayed by some point has none.
func rank(ctx context.Context, passes []*pass, candidates []Candidate) (fits []*fit, _ error) {
	for i := range candidates {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if f, err := newFit(&candidates[i], passes); err == nil {
			fits = append(fits, f)
		}
	}
	if len(fits) == 0 {
		return nil, errors.New("by their elements, all the candidates had come down; get some of the passes' dates")
	}
	slices.SortStableFunc(fits, func(a, b *fit) int { return cmp.Compare(b.evidence, a.evidence) })
	return fits, nil
}

func (r *Result) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *Result) noteRigs() {
	if rigs := r.count(FromRig); rigs > 0 {
		r.note("A rig gave %s. They say something only if a person or an AFC kept it on the signal: "+
			"a tracking program merely repeats the elements that it was given.", display.Count(rigs, "point"))
	}
}

func (r *Result) count(kind Kind) (points int) {
	for _, p := range r.passes {
		if p.points[0].Kind == kind {
			points += len(p.points)
		}
	}
	return points
}
