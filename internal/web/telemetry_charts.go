package web

import (
	"cmp"
	"slices"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/telemetry/history"
	"github.com/sidsd/sidsd/internal/telemetry/plot"
)

func (t *telemetryCard) charts() g.Node {
	switch {
	case t.latest.Frames == 0 || len(t.latest.Fields) == 0 && len(t.fields) == 0:
		return empty("Nothing is decoded", t.whyNothing())
	case t.chart == nil || t.chart.Frames == 0:
		return h.P(h.Class("muted pad"), text("Choose fields to draw them over time. "),
			g.If(t.form.mistake != nil, link(t.with("fields", ""), "Start again")))
	}
	first, strays := bulkStart(t.chart.Series)
	if !t.span.Since.IsZero() && t.chart.Complete {
		first, strays = t.span.Since, 0
	}
	last := t.chart.Last.Time
	if !t.span.Until.IsZero() {
		last = t.span.Until
	}
	times := plot.TimeScale(cmp.Or(first, t.chart.First.Time), last, 7)
	return g.Group{
		g.Map(t.chart.Series, func(s history.Series) g.Node {
			s.Points = slices.DeleteFunc(slices.Clone(s.Points), func(p history.Point) bool {
				return strays > 0 && p.Time.Before(first)
			})
			title := t.nameOf(s.Name, s.Label)
			if len(s.Points) > 0 {
				return drawSeries(title, &s, times, true)
			}
			return h.Figure(h.Class("series"), h.FigCaption(h.Strong(text(title)), link(t.toggled(s.Name), "Remove")),
				para("muted", "None of these frames has a number for it."))
		}),
		t.coverage(strays),
	}
}

// coverage says which frames the charts show, and leads to the rest.
func (t *telemetryCard) coverage(strays int) g.Node {
	c := t.chart
	query := []string{
		"norad", idText(t.span.NORAD), "fields", strings.Join(t.fields, ","),
		"since", timeParameter(t.span.Since), "until", timeParameter(t.span.Until),
	}
	return div("foot",
		span("muted", choose(c.Complete, "", "The newest ")+count(c.Frames, "frame")),
		g.If(!c.Complete, link(t.with("to", dateAndTime(c.First.Time), "range", ""), "Earlier ones")),
		g.If(!c.Complete && !t.whole, link(t.with("read", "all"), "Read all (takes seconds)")),
		g.If(strays > 0, link(t.with("from", c.First.UTC().Format(time.DateOnly)),
			"Also show "+count(strays, "value")+" from long before")),
		span("muted hint", "Drag to zoom"),
		link(at("api/telemetry/csv", query...), "Download CSV"), link(at("api/telemetry/series", query...), "JSON"))
}
