package web

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	g "maragu.dev/gomponents"

	"github.com/sidsd/sidsd/internal/telemetry/plot"
)

// A chart that is as wide as its card gives x in per cent and y in pixels. Its words and
// dots so keep their size on a phone, with no script. The sky is scaled as a whole.

// shape makes an SVG element. Its arguments are nodes, or an attribute's name followed by its value.
func shape(name, classes string, arguments ...any) g.Node {
	children := g.Group{class(classes)}
	for i := 0; i < len(arguments); i++ {
		switch argument := arguments[i].(type) {
		case g.Node:
			children = append(children, argument)
		case string:
			i++
			value := arguments[i]
			if number, is := value.(float64); is {
				value = coordinate(number)
			}
			children = append(children, g.Attr(argument, fmt.Sprint(value)))
		}
	}
	return g.El(name, children)
}

func coordinate(n float64) string  { return strconv.FormatFloat(math.Round(n*100)/100, 'f', -1, 64) }
func percent(share float64) string { return coordinate(100*share) + "%" }

// picture is an SVG that a screen reader takes as one image.
func picture(classes, description string, arguments ...any) g.Node {
	return shape("svg", classes, append([]any{"role", "img", "aria-label", visible(description)}, arguments...)...)
}

func label(classes string, x, y any, words string) g.Node {
	return shape("text", classes, "x", x, "y", y, text(words))
}

func tooltip(words string) g.Node { return g.El("title", text(words)) }

// An outline is the data of a path.
type outline struct{ strings.Builder }

// to draws a line to a place, or with jump only moves there.
func (o *outline) to(x, y float64, jump bool) {
	o.WriteString(choose(jump || o.Len() == 0, "M", "L") + coordinate(x) + " " + coordinate(y))
}

// dot is a line of no length, which its round cap shows.
func (o *outline) dot(x, y float64) {
	o.to(x, y, true)
	o.WriteString("h0")
}

func (o *outline) path(classes string) g.Node {
	return g.If(o.Len() > 0, shape("path", classes, "d", o.String()))
}

// stretchedWidth is the right edge of what is stretched over a chart.
const stretchedWidth = 1000

func stretched(height float64, paths ...g.Node) g.Node {
	return shape("svg", "stretched", "height", height, "preserveAspectRatio", "none",
		"viewBox", fmt.Sprintf("0 0 %d %v", stretchedWidth, height), g.Group(paths))
}

// axisHeight is the room under a chart for its times.
const axisHeight = 36

// A grid is the two scales of a chart.
type grid struct {
	x, y   plot.Scale
	height float64
}

func millis(t time.Time) float64 { return float64(t.UnixMilli()) }

func (c grid) down(value float64) float64 { return c.height * (1 - max(0, min(c.y.Share(value), 1))) }

// across is for what is stretched.
func (c grid) across(t time.Time) float64 { return stretchedWidth * c.x.Share(millis(t)) }

// lines draws the grid with its numbers. On a narrow screen every other one of a crowded row is hidden.
func (c grid) lines() g.Node {
	nodes := g.Group{shape("rect", "well", "width", "100%", "height", c.height, "rx", 4)}
	for _, tick := range c.y.Ticks {
		y := c.down(tick.Value)
		nodes = append(nodes, shape("line", "grid", "x2", "100%", "y1", y, "y2", y), label("left", -6, y, tick.Label))
	}
	date := ""
	for i, tick := range c.x.Ticks {
		x := percent(c.x.Share(tick.Value))
		minor := len(c.x.Ticks) > 3 && i%2 == 1
		nodes = append(nodes, shape("line", "grid", "x1", x, "x2", x, "y2", c.height),
			label(choose(minor, "minor", ""), x, c.height+13, tick.Label))
		if date = cmp.Or(tick.Below, date); date != "" && !minor {
			nodes, date = append(nodes, label("", x, c.height+28, date[len("2006-"):])), ""
		}
	}
	return nodes
}

// class is that of the element around a chart, which leaves room for its numbers.
func (c grid) class() string {
	long := slices.ContainsFunc(c.y.Ticks, func(t plot.Tick) bool { return len(t.Label) > len("-1000") })
	return choose(long, "plot long", "plot")
}

// draw puts some layers on the grid.
func (c grid) draw(description string, layers ...g.Node) g.Node {
	return picture("chart", description, "height", c.height+axisHeight, c.lines(), g.Group(layers))
}
