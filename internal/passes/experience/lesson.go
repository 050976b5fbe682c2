package experience

import (
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
)

const (
	// step is the grain in which a pass is looked at.
	step = 20 * time.Second
	// fairChance is the exposure in which nearly every satellite that sends at all sends something.
	fairChance = 2 * time.Minute
	// goodPeak is an elevation at which a modest antenna hears a satellite that is sending.
	goodPeak track.Degrees = 20
)

// A Lesson is a pass that has its outcome, with what its record does not hold.
type Lesson struct {
	*passes.Pass
	Times      []time.Time // of its frames, in order
	Configured bool        // a person has chosen the satellite, and so believes it alive
	View       config.View

	steps []glimpse
	// exposure is the time listened with the satellite in view. Below 10° it counts for a fifth.
	exposure time.Duration
	highest  track.Look // in view
}

// A glimpse is one step of a pass.
type glimpse struct {
	track.Look
	heard bool
}

// NewLesson adds to a pass what a catalog knows of its satellite and its source.
func NewLesson(c *catalog.Catalog, p *passes.Pass, frames []time.Time) *Lesson {
	l := &Lesson{Pass: p, Times: frames}
	if satellite := c.WithID(p.NORAD); satellite != nil {
		l.Configured = !satellite.Discovered
	}
	if source := c.Config.Source(p.Source); source != nil {
		l.View = c.Config.View(source)
	}
	return l
}

// survey works out where the satellite was. A source that follows may have had only the low end of a high pass.
func (l *Lesson) survey() {
	orbit, err := l.Orbit()
	if err != nil || l.Account.Listened == 0 {
		return
	}
	l.steps, l.exposure = nil, 0
	for from := l.Start; from.Before(l.End); from = from.Add(step) {
		length := min(step, l.End.Sub(from))
		look, err := l.Station.Look(orbit, from.Add(length/2))
		if err != nil {
			break
		}
		next, _ := slices.BinarySearchFunc(l.Times, from, time.Time.Compare)
		l.steps = append(l.steps, glimpse{look, next < len(l.Times) && l.Times[next].Before(from.Add(length))})
		if !l.View.Sees(look.Azimuth, look.Elevation) {
			continue
		}
		if look.Elevation < passes.LowPass {
			length /= 5
		}
		if l.exposure += length; look.Elevation > l.highest.Elevation {
			l.highest = look
		}
	}
	l.exposure = time.Duration(float64(l.exposure) * l.attended())
}

// attended is the share of the pass in which all was in order.
func (l *Lesson) attended() float64 {
	return min(float64(l.Account.Listened)/float64(max(l.End.Sub(l.Start), 1)), 1)
}

// good reports whether the source should have heard the satellite, if that was sending.
func (l *Lesson) good() bool { return l.exposure >= fairChance && l.highest.Elevation >= goodPeak }

// countsAsSilent also holds for a pass that sidsd joined late, and that had a while to go.
func (l *Lesson) countsAsSilent() bool {
	joinedLate := l.Cause() == passes.CauseStopped && l.Account.Listened >= time.Minute
	return l.MaxElevation >= passes.LowPass &&
		(l.Outcome == passes.Silent || l.Outcome == passes.Undecoded || joinedLate)
}

func (l *Lesson) lastFrame() time.Time {
	if len(l.Times) == 0 { // They are only in memory, or have been pruned.
		return l.Start
	}
	return l.Times[len(l.Times)-1]
}
