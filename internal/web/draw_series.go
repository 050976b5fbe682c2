package web

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/telemetry/history"
	"github.com/sidsd/sidsd/internal/telemetry/plot"
)

// A run is the points of a series that are near enough in time to be joined.
type run []history.Point

// splitRuns ends a run where the next value is much longer in coming than is usual, or than a
// pass lasts. A line there would show values that nobody heard.
func splitRuns(s *history.Series) (runs []run) {
	const longestSilence = 20 * time.Minute
	gaps := make([]time.Duration, 0, len(s.Points))
	for i := 1; i < len(s.Points); i++ {
		gaps = append(gaps, s.Points[i].Time.Sub(s.Points[i-1].Time.Time))
	}
	if len(gaps) == 0 {
		return choose(len(s.Points) == 0, nil, []run{s.Points})
	}
	usual := slices.Sorted(slices.Values(gaps))[len(gaps)/2]
	limit := max(min(max(8*usual, time.Minute), longestSilence), 2*time.Duration(s.Step)*time.Millisecond)
	start := 0
	for i, gap := range gaps {
		if gap > limit {
			runs, start = append(runs, s.Points[start:i+1]), i+1
		}
	}
	return append(runs, s.Points[start:])
}

// bulkStart returns when the bulk of some series begins. A few values that lie far before all
// the others, as from a clock that was not set, would press those into a line.
func bulkStart(all []history.Series) (start time.Time, strays int) {
	var points []history.Point
	total := 0
	for _, s := range all {
		points = append(points, s.Points...)
	}
	for _, p := range points {
		total += p.Count
	}
	if total == 0 {
		return start, 0
	}
	slices.SortFunc(points, func(a, b history.Point) int { return a.Time.Compare(b.Time.Time) })
	start, last, before := points[0].Time.Time, points[len(points)-1].Time.Time, 0
	for i := 1; i < len(points); i++ {
		if before += points[i-1].Count; 4*before > total {
			break
		}
		if gap := points[i].Time.Sub(points[i-1].Time.Time); gap > 7*day && gap/10 > last.Sub(points[i].Time.Time) {
			start, strays = points[i].Time.Time, before
		}
	}
	return start, strays
}

func quantity(value float64, unit string) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 7, 64), 64) // It reads its own writing.
	plain := math.Abs(rounded) < 1e15 && math.Abs(rounded) > 1e-6
	return strings.TrimSpace(strconv.FormatFloat(rounded, choose[byte](plain, 'f', 'g'), -1, 64) + " " + unit)
}

func pointWords(p history.Point, unit string) string {
	words := dotted(quantity(p.Value, unit), dateAndTime(p.Time.Time))
	if p.Min != p.Max {
		words += fmt.Sprintf(" · mean of %d, %s to %s", p.Count, quantity(p.Min, ""), quantity(p.Max, ""))
	}
	return words
}

// drawSeries draws one field, which has points. The script reads them out from data-points,
// and zooms by data-from and data-to.
func drawSeries(title string, s *history.Series, times plot.Scale, zooms bool) g.Node {
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range s.Points {
		low, high = min(low, p.Min), max(high, p.Max)
	}
	chart := grid{times, plot.ValueScale(low, high, 4), 130}
	var line, dots, spread outline
	var readings [][2]any
	for _, points := range splitRuns(s) {
		for i, p := range points {
			x, y := chart.across(p.Time.Time), chart.down(p.Value)
			line.to(x, y, i == 0)
			dots.dot(x, y)
			if p.Min != p.Max {
				spread.to(x, chart.down(p.Min), true)
				spread.to(x, chart.down(p.Max), false)
			}
			readings = append(readings, [2]any{math.Round(x*10) / (10 * stretchedWidth),
				visible(pointWords(p, s.Unit))})
		}
	}
	encoded, _ := json.Marshal(readings) // Its numbers are finite.
	return h.Figure(h.Class("series"), h.TabIndex("0"), h.Data("points", string(encoded)),
		g.If(zooms, g.Group{h.Data("from", coordinate(times.Low)), h.Data("to", coordinate(times.High))}),
		h.FigCaption(h.Strong(text(title)), h.Output(text(pointWords(s.Points[len(s.Points)-1], s.Unit)))),
		div(chart.class(), chart.draw(
			fmt.Sprintf("%s, from %s to %s", title, quantity(low, s.Unit), quantity(high, s.Unit)),
			stretched(chart.height, spread.path("spread"), line.path("trace"), dots.path("dots")),
			shape("rect", "zoom", "height", chart.height), shape("line", "pointer", "y2", chart.height))))
}
