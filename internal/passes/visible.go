package passes

import (
	"iter"
	"slices"
	"time"

	"github.com/sidsd/sidsd/track"
)

// shortestHiding is the least time behind an obstacle for which a satellite is left.
const shortestHiding = 2 * time.Minute

func (s *Source) clarity(look track.Look) float64 {
	return s.View.Clarity(look.Azimuth, look.Elevation)
}

// seeing yields the sources that have a downlink of a target and can see some direction.
func (g *Group) seeing(target *Target, look track.Look) iter.Seq[*Source] {
	return func(yield func(*Source) bool) {
		for i := range g.Sources {
			source := &g.Sources[i]
			if _, hears := target.Downlinks[source.Name]; hears && source.clarity(look) > 0 && !yield(source) {
				return
			}
		}
	}
}

// visibleParts returns the stretches of a pass that some source's antenna can see, each with the
// downlinks of those that can. Their ends lie on ticks, so that a later plan finds the same ones.
func (g *Group) visibleParts(whole *candidate) (parts []*candidate) {
	hidden := false
	for i := range g.Sources {
		hidden = hidden || !g.Sources[i].View.Whole()
	}
	if !hidden {
		return []*candidate{whole}
	}
	var part *candidate
	for t := whole.Start.Truncate(tick); t.Before(whole.End); t = t.Add(tick) {
		look, _ := g.Station.Look(whole.Orbit, t.Add(tick/2)) // A failure counts as the horizon.
		for source := range g.seeing(&whole.Target, look) {
			if part == nil || t.Sub(part.End) >= shortestHiding {
				part = new(*whole)
				part.Start, part.Downlinks = later(whole.Start, t), map[string]Downlink{}
				parts = append(parts, part)
			}
			part.End, part.Downlinks[source.Name] = earlier(whole.End, t.Add(tick)), whole.Downlinks[source.Name]
			part.EndsAtLOS = whole.EndsAtLOS && part.End.Equal(whole.End)
		}
	}
	shortest := min(shortestPiece, whole.End.Sub(whole.Start))
	return slices.DeleteFunc(parts, func(p *candidate) bool { return p.End.Sub(p.Start) < shortest })
}
