package identify

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/track"
)

const (
	// odds is how much likelier than each other candidate the best one must be.
	odds = 100
	// worstMiss is the most that the points may be off a curve, as a share of its swing.
	worstMiss = 0.1
	// vaguestLag is the most that the best one's lag may be in doubt, in seconds. Beyond that, an
	// object that is missing from the candidates could be far from it and fit as well.
	vaguestLag = 3
	// squareLag is the seconds that a low satellite takes from the centre of a locator's square to its corner.
	squareLag = 15
	// goodPeak is the elevation from which a pass's curve is steep enough to time well.
	goodPeak track.Degrees = 30
)

// age is the furthest that a pass is from the epoch of the elements that it was fitted with.
func (f *fit) age() (oldest time.Duration) {
	for _, p := range f.passes {
		_, age := f.orbit(p)
		oldest = max(oldest, age)
	}
	return oldest
}

// slack is the lag, in seconds, that even the right elements may show. A second is lost
// between their own error, the station's clock and the length of a frame, and drag adds to it daily.
func (f *fit) slack() float64 {
	slack := max(1, f.age().Hours()/48)
	if slices.ContainsFunc(f.passes, (*pass).roughlyPlaced) {
		return slack + squareLag
	}
	return slack
}

// roughlyPlaced reports whether the station is at the very centre of a locator's square, such as JN49.
func (p *pass) roughlyPlaced() bool {
	at := p.station()
	return math.Mod(float64(at.Latitude)+90, 1) == 0.5 && math.Mod(float64(at.Longitude)+180, 2) == 1
}

// closeTo reports whether a rival's lag is one that its elements' own error could explain as well as f's.
func (f *fit) closeTo(rival *fit) bool {
	// In a whole catalogue, objects in quite other orbits happen to pass at the same moment. Their
	// miss is more than their lag explains, which even overhead is under this share of the swing a second.
	const missPerSecond = 0.02
	sameShape := rival.rms < 2*f.rms+missPerSecond*rival.swing*math.Abs(rival.lag)
	return rival.hasLag && sameShape && math.Abs(rival.lag) < max(rival.slack(), 2*math.Abs(f.lag))
}

// judge says whether the likeliest fit is the satellite's, and why or why not.
func judge(f *fit, others []*fit) (verdict string, named bool) {
	var unsure, near []*fit
	for _, rival := range others {
		if f.evidence-rival.evidence < math.Log(odds) {
			unsure = append(unsure, rival)
		}
		if f.closeTo(rival) {
			near = append(near, rival)
		}
	}
	switch {
	case !f.hasLag || f.rms > worstMiss*f.swing && !f.lagExplainsMiss():
		return f.misfit(), false
	case math.Abs(f.lag) > f.slack()+2*f.lagError:
		return fmt.Sprintf("No candidate is where the satellite is. It runs %s %v, the nearest, which is more than "+
			"elements of that age should be out. Its own may not be published yet: get newer ones, "+
			"and check the station's clock.", describeLag(f.lag), f), false
	case len(near) > 0 && (len(unsure) == 0 || math.Abs(near[0].lag-f.lag) < near[0].slack()):
		return f.tooClose(near[0]), false
	case len(unsure) > 0:
		return fmt.Sprintf("The points cannot tell %v from %s. %s", f, list(unsure), f.needed()), false
	case f.lagError > vaguestLag:
		return fmt.Sprintf("%v fits, but so would any object within %.0f s of it. %s",
			f, 2*f.lagError, f.needed()), false
	case len(others) == 0:
		return fmt.Sprintf("It is %v, the only candidate, which fits to %.0f Hz.", f, f.rms), true
	}
	return fmt.Sprintf("It is %v, which fits to %.0f Hz. The next likeliest, %v, misses by %.0f Hz.",
		f, f.rms, others[0], others[0].rms), true
}

// lagExplainsMiss reports whether the points do follow the candidate's curve, once that has its lag.
func (f *fit) lagExplainsMiss() bool {
	squares := 0.0
	for _, p := range f.passes {
		residuals, err := f.residuals(p, f.lag)
		if err != nil {
			return false
		}
		squares += dot(residuals, residuals)
	}
	return math.Sqrt(squares/float64(countPoints(f.passes))) <= worstMiss*f.swing
}

func (f *fit) misfit() string {
	flat := func(p *pass) bool {
		frequencies := make([]float64, len(p.points))
		for i, point := range p.points {
			frequencies[i] = point.Frequency
		}
		_, scatter := medianAndScatter(frequencies)
		return scatter < worstMiss*f.swing
	}
	if slices.ContainsFunc(f.passes, flat) {
		return "The frequency hardly changes during a pass, so it is not the satellite's. " +
			"A rig that stays on one frequency measures nothing, and a recording must keep its Doppler shift."
	}
	return fmt.Sprintf("No candidate fits: the likeliest, %v, misses by %.0f Hz. Check that the points are of one "+
		"satellite and the candidates of its launch, and the station's position and clock. %s", f, f.rms, f.needed())
}

func (f *fit) tooClose(rival *fit) string {
	text := fmt.Sprintf("%v and %v are only %.1f s apart", f, rival, math.Abs(rival.lag-f.lag))
	if i := slices.IndexFunc(f.passes, (*pass).roughlyPlaced); i >= 0 {
		return text + fmt.Sprintf(", and the position of %s is only the centre of a locator's square, which can "+
			"be %d s of flight away. Correct the latitude and longitude in its export, and its config for new passes.",
			escape.Printable(f.passes[i].points[0].Station, 30), squareLag)
	}
	text += ", and elements and clocks can be out by that much."
	if rival.slack() > 1 {
		return text + fmt.Sprintf(" The elements are %s from a pass: get some of that day, "+
			"or choose the passes with --since.", display.Span(rival.age()))
	}
	last := f.passes[len(f.passes)-1]
	mine, _ := f.orbit(last)
	theirs, _ := rival.orbit(last)
	daily := math.Abs(mine.Elements.MeanMotion/theirs.Elements.MeanMotion-1) * (24 * time.Hour).Seconds()
	if daily < 0.05 {
		return text + " Try again with new elements and a new pass when they have drifted 3 s apart."
	}
	return text + fmt.Sprintf(" That gap changes by %.1f s a day: "+
		"try again with new elements and a new pass when it is 3 s.", daily)
}

// needed says which further points would help most.
func (f *fit) needed() string {
	whole, peak, longest := false, track.Degrees(-90), 0
	for _, p := range f.passes {
		var approaching, receding int
		highest, orbit := track.Degrees(-90), f.late(p, f.lag)
		for _, point := range p.points {
			look, _ := p.station().Look(orbit, point.Time)
			// Within 3 km/s of standing still, a low satellite is on the steep part of its curve.
			if highest = max(highest, look.Elevation); look.RangeRate < -3 {
				approaching++
			} else if look.RangeRate > 3 {
				receding++
			}
		}
		if approaching > 0 && receding > 0 {
			whole, peak, longest = true, max(peak, highest), max(longest, len(p.points))
		}
	}
	switch {
	case !whole:
		return "Add a whole pass, with points from well before its highest moment until well after."
	case peak < goodPeak:
		return fmt.Sprintf("Add a pass that rises above %.0f°; the highest whole one here reached %.0f°.",
			goodPeak, peak)
	case f.drifts():
		return "The transmitter seems to drift, which can look like a lag. Add more passes, best by day and by night."
	case longest < 30:
		return "Add a pass with 30 points or more, or several more passes."
	}
	return "Add another high pass, from this station or another, or wait until the objects are further apart."
}

// drifts reports whether, with its lag, more of the miss is smooth than is noise.
func (f *fit) drifts() bool {
	var all, noise float64
	for _, p := range f.passes {
		if residuals, err := f.residuals(p, f.lag); err == nil && len(p.points) > 3*driftTerms {
			rest := p.withoutDrift(residuals)
			all, noise = all+dot(residuals, residuals), noise+dot(rest, rest)
		}
	}
	return all > 2*noise
}

func describeLag(lag float64) string {
	if lag < 0 {
		return fmt.Sprintf("%.1f s ahead of", -lag)
	}
	return fmt.Sprintf("%.1f s behind", lag)
}

func list(fits []*fit) string {
	const most = 3
	var names []string
	for _, f := range fits[:min(len(fits), most)] {
		names = append(names, f.String())
	}
	if len(fits) > most {
		names = append(names, "others")
	}
	return strings.Join(names, " or ")
}
