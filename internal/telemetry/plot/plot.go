// Package plot draws values over time as an SVG file that needs no other.
package plot

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"html"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// A Point is a value at a time.
type Point struct {
	UnixMilli int64
	Value     float64
}

// A Series is one line. Its points may be in any order.
type Series struct {
	Label, Unit string
	Points      []Point
	Dots        bool // The points are not joined.
}

// A Plot has a panel for each unit, over one axis of time.
type Plot struct {
	Title  string
	Clock  string // whose time it is, such as "time heard"
	Series []Series
}

// signature starts every plot.
const signature = `<svg xmlns="http://www.w3.org/2000/svg" class="sidsd-plot" `

// IsPlot reports whether a file was written by this package.
func IsPlot(path string) bool {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, len(signature))
	_, err = io.ReadFull(file, head)
	return err == nil && string(head) == signature
}

// The page, in pixels.
const (
	width       = 1000
	left, right = 92, width - 36
	letter      = 7.2 // a generous mean width in the legend
)

// The first six are Okabe and Ito's, which colour-blind readers can tell apart.
var (
	colours = []string{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#3B3B3B", "#7B4FB8"}
	dashes  = []string{"none", "7 4", "1 4"}
)

const style = `<style>
text{font:13px system-ui,"Segoe UI",Helvetica,Arial,sans-serif;fill:#24292f}
.title{font-size:20px;font-weight:600}.unit{font-weight:600}.note,.tick{fill:#57606a}.tick{font-size:12px}
path{fill:none;stroke-linecap:round;stroke-linejoin:round}.grid{stroke:#e3e7eb}.line{stroke-width:1.7}.dots{stroke-width:5}
</style>
`

type page struct {
	bytes.Buffer
	y float64 // how far down it is filled
}

func (p *page) text(class, anchor string, x, y float64, text string) {
	fmt.Fprintf(p, `<text class="%s" text-anchor="%s" x="%.1f" y="%.1f">%s</text>`+"\n",
		class, anchor, x, y, xmlText(text))
}

func xmlText(text string) string { return html.EscapeString(escape.Printable(text, 100)) }

// WriteSVG draws the plot. It sorts the points in place, and drops those that
// are no numbers or too large to scale.
func (p *Plot) WriteSVG(out io.Writer) error { return WriteStack(out, []*Plot{p}) }

// WriteStack is WriteSVG for one or more plots, each below the one before and with an axis of time of its own.
func WriteStack(out io.Writer, plots []*Plot) error {
	body := &page{}
	for _, p := range plots {
		if err := p.draw(body); err != nil {
			return err
		}
	}
	_, err := fmt.Fprintf(out, `%swidth="%d" height="%.0f" viewBox="0 0 %[2]d %.0[3]f" role="img">
<title>%[4]s</title>
%s<rect width="100%%" height="100%%" fill="#fff"/>
%s</svg>
`, signature, width, body.y, xmlText(plots[0].Title), style, body.Bytes())
	return err
}

func (p *Plot) draw(body *page) error {
	var panels [][]Series
	first, last := int64(math.MaxInt64), int64(math.MinInt64)
	for i := range p.Series {
		s := &p.Series[i]
		s.Points = slices.DeleteFunc(s.Points, func(p Point) bool {
			return math.IsNaN(p.Value) || math.Abs(p.Value) > 1e300
		})
		if len(s.Points) == 0 {
			continue
		}
		slices.SortStableFunc(s.Points, func(a, b Point) int { return cmp.Compare(a.UnixMilli, b.UnixMilli) })
		first, last = min(first, s.Points[0].UnixMilli), max(last, s.Points[len(s.Points)-1].UnixMilli)
		if n := slices.IndexFunc(panels, func(panel []Series) bool { return panel[0].Unit == s.Unit }); n >= 0 {
			panels[n] = append(panels[n], *s)
		} else {
			panels = append(panels, []Series{*s})
		}
	}
	if panels == nil {
		return errors.New("there are no values to draw")
	}
	x := timeAxis(first, last)
	x.from, x.to = left, right
	stamp := func(at int64) string { return time.UnixMilli(at).UTC().Format(time.DateTime) }
	period := stamp(first)
	if stamp(last) != period {
		date, _, _ := strings.Cut(period, " ")
		period += " to " + strings.TrimPrefix(stamp(last), date+" ")
	}
	body.text("title", "start", left, body.y+38, p.Title)
	body.text("note", "start", left, body.y+59, period+" UTC")
	body.y += 66
	for _, panel := range panels {
		body.panel(panel, &x, max(170, 380/float64(len(panels))))
	}
	for _, mark := range x.ticks {
		body.text("tick", "middle", x.pixel(mark.value), body.y+19, mark.label)
		if mark.below != "" {
			body.text("tick", "middle", x.pixel(mark.value), body.y+35, mark.below)
		}
	}
	body.text("note", "middle", (left+right)/2, body.y+56, "UTC, by "+p.Clock)
	body.y += 76
	return nil
}

func pen(i int) string {
	return fmt.Sprintf(`stroke="%s" stroke-dasharray="%s"`, colours[i%len(colours)], dashes[i/len(colours)%len(dashes)])
}

func (p *page) legend(panel []Series) {
	p.y += 30
	x, size := float64(left), 0.0
	for _, series := range panel { // Equal widths make columns of a legend that wraps.
		size = max(size, 28+letter*float64(utf8.RuneCountInString(series.Label)))
	}
	for i, series := range panel {
		if x > left && x+size > right {
			x, p.y = left, p.y+20
		}
		fmt.Fprintf(p, `<path stroke-width="3" %s d="M%.1f %.1fh19"/>`+"\n", pen(i), x+1, p.y-4.5)
		p.text("legend", "start", x+28, p.y, series.Label)
		x += size + 16
	}
	p.y += 12
}

func (p *page) panel(panel []Series, x *axis, height float64) {
	p.legend(panel)
	low, high := math.Inf(1), math.Inf(-1)
	for _, series := range panel {
		for _, point := range series.Points {
			low, high = min(low, point.Value), max(high, point.Value)
		}
	}
	top, y := p.y, valueAxis(low, high)
	p.y += height
	y.from, y.to = p.y-10, top+10
	for _, mark := range y.ticks {
		fmt.Fprintf(p, `<path class="grid" d="M%d %.1fH%d"/>`+"\n", left, y.pixel(mark.value), right)
		p.text("tick", "end", left-8, y.pixel(mark.value)+4, mark.label)
	}
	for _, mark := range x.ticks {
		fmt.Fprintf(p, `<path class="grid" d="M%.1f %.1fV%.1f"/>`+"\n", x.pixel(mark.value), top, p.y)
	}
	fmt.Fprintf(p, `<rect x="%d" y="%.1f" width="%d" height="%.1f" fill="none" stroke="#afb8c1"/>`+"\n",
		left, top, right-left, height)
	fmt.Fprintf(p, `<text class="unit" text-anchor="middle" transform="translate(%d %.1f) rotate(-90)">%s</text>`+"\n",
		unitX(y.ticks), top+height/2, xmlText(panel[0].Unit))
	for i, series := range panel {
		lines, dots := trace(series.Points, x, &y)
		if series.Dots {
			lines, dots = "", scatter(series.Points, x, &y)
		}
		fmt.Fprintf(p, `<g><title>%s</title><path class="line" %s `+
			`d="%s"/><path class="dots" stroke="%s" d="%s"/></g>`+"\n",
			xmlText(series.Label), pen(i), lines, colours[i%len(colours)], dots)
	}
}

// scatter returns the SVG path of a dot at every point.
func scatter(points []Point, x, y *axis) string {
	var dots strings.Builder
	for _, point := range points {
		fmt.Fprintf(&dots, "M%.1f %.1fh0", x.pixel(float64(point.UnixMilli)), y.pixel(point.Value))
	}
	return dots.String()
}

// unitX keeps the unit clear of the widest number.
func unitX(ticks []tick) int {
	x := 36
	for _, mark := range ticks {
		x = min(x, left-16-7*len(mark.label))
	}
	return max(x, 12)
}
