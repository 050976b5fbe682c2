package identify

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/telemetry/plot"
)

// mostDrawn is how many passes a drawing has: those with the most points.
const mostDrawn = 6

// WriteSVG draws each pass's points over the likeliest candidates' curves. Seconds
// hardly show at that scale, so below is the same with the first curve taken away.
func (r *Result) WriteSVG(out io.Writer) error {
	order := make([]int, len(r.passes))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return len(r.passes[b].points) - len(r.passes[a].points) })
	order = order[:min(len(order), mostDrawn)]
	slices.Sort(order)
	var plots []*plot.Plot
	for _, i := range order {
		drawing, err := r.drawPass(i)
		if err != nil {
			return err
		}
		plots = append(plots, drawing)
	}
	return plot.WriteStack(out, plots)
}

func (r *Result) drawPass(index int) (*plot.Plot, error) {
	p, first := r.passes[index], r.drawn[0]
	carrier := first.carriers[index]
	drawing := &plot.Plot{
		Title: fmt.Sprintf("Heard by %s around %s", p.points[0].Station, display.Megahertz(int64(carrier))),
		Clock: "time heard",
	}
	add := func(label string, dots bool, at *pass, hertz func(i int) float64) error {
		reference, err := first.curve(at, 0)
		whole := plot.Series{Label: label, Unit: "Doppler shift, kHz", Dots: dots}
		miss := plot.Series{Label: label, Unit: fmt.Sprintf("Hz from %d", first.NORAD), Dots: dots}
		for i := range reference {
			when := at.points[i].Time.UnixMilli()
			whole.Points = append(whole.Points, plot.Point{UnixMilli: when, Value: (hertz(i) - carrier) / 1000})
			miss.Points = append(miss.Points, plot.Point{UnixMilli: when, Value: hertz(i) - carrier*reference[i]})
		}
		drawing.Series = append(drawing.Series, whole, miss)
		return err
	}
	if err := add("heard", true, p, func(i int) float64 { return p.points[i].Frequency }); err != nil {
		return nil, err
	}
	smooth := p.evenly(400)
	for _, f := range r.drawn {
		curve, err := f.curve(smooth, 0)
		if err == nil {
			err = add(f.String(), false, smooth, func(i int) float64 { return f.carriers[index] * curve[i] })
		}
		if err != nil {
			return nil, err
		}
	}
	return drawing, nil
}

// evenly returns a pass with only the times and the place of so many points over the same span.
func (p *pass) evenly(count int) *pass {
	points, first := make([]Point, count), p.points[0]
	step := p.points[len(p.points)-1].Time.Sub(first.Time) / time.Duration(count-1)
	for i := range points {
		points[i] = Point{Time: first.Time.Add(time.Duration(i) * step), Position: first.Position}
	}
	return &pass{points: points}
}
