package web

import (
	"time"

	g "maragu.dev/gomponents"

	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/telemetry/plot"
)

// Besides its outcomes, a pass on the timeline may be one of these.
const (
	underWay passes.Outcome = "under way"
	planned  passes.Outcome = "to come"
)

var outcomeTones = map[passes.Outcome]tone{
	passes.Heard: good, passes.Undecoded: warn, passes.Silent: quiet, passes.Missed: bad, underWay: accent,
	planned: quiet,
}

// outcomeSign is drawn around the origin. Each has its own form, for those who cannot tell the colours apart.
func outcomeSign(outcome passes.Outcome) g.Node {
	switch outcome {
	case passes.Heard:
		return shape("circle", "sign", "r", 5)
	case passes.Undecoded:
		return shape("path", "sign", "d", "M0-6L6 0 0 6-6 0z")
	case passes.Missed:
		return shape("path", "sign hollow", "d", "M-4-4L4 4M4-4L-4 4")
	case underWay:
		return shape("path", "sign", "d", "M-4-6L6 0-4 6z")
	case planned:
		return shape("circle", "sign", "r", 2)
	default:
		return shape("circle", "sign hollow", "r", 4)
	}
}

func outcomeIcon(outcome passes.Outcome) g.Node {
	return shape("svg", "icon "+string(outcomeTones[outcome]), "viewBox", "-7 -7 14 14", "aria-hidden", true,
		outcomeSign(outcome))
}

// timelineAhead is how far the timeline reaches past now.
const timelineAhead = 3 * time.Hour

// drawTimeline stands each pass on its time, as tall as its highest elevation.
func drawTimeline(description string, all []passes.Past, now time.Time) g.Node {
	chart := grid{x: plot.TimeScale(now.Add(-day), now.Add(timelineAhead), 10), height: 132}
	chart.y = plot.Scale{High: 98, Ticks: []plot.Tick{{Label: "0°"}, {Value: 45, Label: "45°"},
		{Value: 90, Label: "90°"}}}
	share := func(t time.Time) float64 { return max(0, min(chart.x.Share(millis(t)), 1)) }
	present := percent(share(now))
	return div("plot timeline", chart.draw(description,
		shape("line", "now", "x1", present, "x2", present, "y2", chart.height), label("end", present, -8, "now"),
		g.Map(all, func(p passes.Past) g.Node {
			x, top := percent((share(p.Start.Time)+share(p.End.Time))/2), chart.down(max(p.MaxElevation, 4))
			// The list below has the same links, and spares the keyboard a day of them.
			return shape("a", "pass "+string(outcomeTones[p.Outcome]), "tabindex", -1,
				"href", choose(p.ID == 0, satelliteAddress(p.NORAD), passAddress(p.ID)),
				tooltip(dotted(p.Name, stretch(p.Start.Time, p.End.Time, now), outcomeWords(p))),
				shape("line", "reach", "x1", x, "x2", x, "y1", top-8, "y2", chart.height),
				shape("line", choose(p.Outcome == planned, "stem planned", "stem"), "x1", x, "x2", x, "y1", top, "y2",
					chart.height),
				shape("svg", "", "x", x, "y", top, outcomeSign(p.Outcome)))
		})))
}
