package identify

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
)

const (
	// A silence this long parts two passes. A low orbit is out of sight for over an hour.
	passGap = 20 * time.Minute
	// Frequencies that are further apart than this share of them are two downlinks. Doppler spans half of it.
	downlinkGap = 1e-4

	fewestPoints = 6    // in a pass; fewer cannot show an offset, a drift and a lag
	mostPoints   = 1000 // in a pass; more add time and no knowledge, so they are thinned
	mostPasses   = 200
)

// A pass is what one receiver heard of one downlink while the satellite was up, in order of time.
type pass struct {
	points  []Point
	shapes  [][]float64 // see driftShapes
	tempers []temper
	// weight is under 1 if neighbouring points err alike, and so say less than their number suggests.
	weight float64
}

func newPass(points []Point) *pass {
	p := &pass{points: points, shapes: driftShapes(points), weight: 1}
	p.tempers = tempers(p)
	return p
}

func (p *pass) station() track.Station { return p.points[0].Position }
func (p *pass) middle() time.Time      { return p.points[len(p.points)/2].Time }

func (p *pass) equal(other *pass) bool {
	return p.weight == other.weight && slices.Equal(p.points, other.points)
}

func countPoints(passes []*pass) (points int) {
	for _, p := range passes {
		points += len(p.points)
	}
	return points
}

func compareReceivers(a, b Point) int {
	return cmp.Or(cmp.Compare(a.Station, b.Station), cmp.Compare(a.Source, b.Source), cmp.Compare(a.Kind, b.Kind),
		cmp.Compare(a.Position.Latitude, b.Position.Latitude), cmp.Compare(a.Position.Longitude, b.Position.Longitude))
}

func byTime(a, b Point) int      { return cmp.Or(a.Time.Compare(b.Time), byFrequency(a, b)) }
func byFrequency(a, b Point) int { return cmp.Compare(a.Frequency, b.Frequency) }

// split cuts points wherever two neighbours are apart.
func split(points []Point, apart func(a, b Point) bool) (runs [][]Point) {
	start := 0
	for i := range points {
		if i+1 == len(points) || apart(points[i], points[i+1]) {
			runs, start = append(runs, points[start:i+1]), i+1
		}
	}
	return runs
}

// group sorts points into passes.
func (r *Result) group(points []Point) (passes []*pass, _ error) {
	points = slices.Clone(points)
	slices.SortFunc(points, func(a, b Point) int { return cmp.Or(compareReceivers(a, b), byTime(a, b)) })
	// A point that two files have is still one measurement.
	same := func(a, b Point) bool { return compareReceivers(a, b) == 0 && byTime(a, b) == 0 }
	points = slices.CompactFunc(points, same)
	otherPass := func(a, b Point) bool { return compareReceivers(a, b) != 0 || b.Time.Sub(a.Time) > passGap }
	otherDownlink := func(a, b Point) bool { return b.Frequency-a.Frequency > downlinkGap*a.Frequency }
	few := 0
	for _, heard := range split(points, otherPass) {
		slices.SortFunc(heard, byFrequency)
		for _, run := range split(heard, otherDownlink) {
			slices.SortFunc(run, byTime)
			if len(run) < fewestPoints || run[0].Time.Equal(run[len(run)-1].Time) {
				few += len(run)
			} else {
				passes = append(passes, newPass(thin(run, mostPoints)))
			}
		}
	}
	switch {
	case len(passes) == 0:
		return nil, fmt.Errorf("there are %s, and no pass has the %d that a fit needs; record a whole pass",
			display.Count(len(points), "measured point"), fewestPoints)
	case len(passes) > mostPasses:
		return nil, fmt.Errorf("the points are from %d passes, and %d is the most; give --since, such as --since 2d",
			len(passes), mostPasses)
	case few > 0:
		r.note("Left out: %s from passes with fewer than %d.", display.Count(few, "point"), fewestPoints)
	}
	slices.SortStableFunc(passes, func(a, b *pass) int { return a.points[0].Time.Compare(b.points[0].Time) })
	return passes, nil
}

// thin returns at most so many points, evenly spread, with the first and the last.
func thin(points []Point, most int) []Point {
	if len(points) <= most {
		return points
	}
	kept := make([]Point, most)
	for i := range kept {
		kept[i] = points[int64(i)*int64(len(points)-1)/int64(most-1)]
	}
	return kept
}

// screen returns the passes without their stray points, and with their weights. It
// starts from all the points each time, so those that an earlier fit wronged come back.
func screen(whole, before []*pass, likeliest *fit) (screened []*pass) {
	const strayDeviations = 5
	likeliest.fitLag()
	for i, p := range whole {
		residuals, err := likeliest.residuals(p, likeliest.lag)
		if err != nil {
			screened = append(screened, before[i])
			continue
		}
		// The drift is left in, since strays would bend it towards them.
		centre, scatter := medianAndScatter(residuals)
		var kept []Point
		var keptResiduals []float64
		for n, residual := range residuals {
			if math.Abs(residual-centre) <= strayDeviations*max(scatter, 4*noiseFloor) {
				kept, keptResiduals = append(kept, p.points[n]), append(keptResiduals, residual)
			}
		}
		if len(kept) < fewestPoints {
			kept, keptResiduals = p.points, residuals
		}
		next := newPass(kept)
		next.weight = independence(next.withoutDrift(keptResiduals))
		screened = append(screened, next)
	}
	return screened
}

// medianAndScatter returns a middle and a standard deviation that strays do not move.
func medianAndScatter(values []float64) (centre, scatter float64) {
	const toDeviation = 1.4826 // of the median distance from the median, for normal noise
	sorted := slices.Sorted(slices.Values(values))
	centre = sorted[len(sorted)/2]
	for i := range sorted {
		sorted[i] = math.Abs(sorted[i] - centre)
	}
	slices.Sort(sorted)
	return centre, toDeviation * sorted[len(sorted)/2]
}

// independence is the share of some residuals that count as separate measurements,
// by how much each resembles the one before. A rig that is tuned in steps has few.
func independence(residuals []float64) float64 {
	n := float64(len(residuals))
	alike := dot(residuals[1:], residuals[:len(residuals)-1]) / (dot(residuals, residuals) + n*noiseFloor*noiseFloor)
	if alike < 1.5/math.Sqrt(n) { // Chance gives that much.
		return 1
	}
	return math.Ceil(100*(1-alike)/(1+alike)) / 100 // rounded, so that the screening settles
}
