package web

import (
	"fmt"
	"math"
	"time"

	g "maragu.dev/gomponents"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/support/display"
)

// horizon is the radius of the sky.
const horizon = 130

func skyRadius(elevation float64) float64 { return horizon * (90 - max(elevation, -4)) / 90 }

func inSky(azimuth, elevation float64) (x, y float64) {
	sin, cos := math.Sincos(azimuth * math.Pi / 180)
	return skyRadius(elevation) * sin, -skyRadius(elevation) * cos
}

// drawSky draws the dome as seen from above, with one layer under its grid and one over it.
func drawSky(description string, under, over g.Node) g.Node {
	return picture("sky", description, "viewBox", "-158 -154 316 308",
		shape("circle", "well", "r", horizon), under,
		g.Map([]float64{30, 60}, func(elevation float64) g.Node {
			return g.Group{
				shape("circle", "grid", "r", skyRadius(elevation)),
				label("halo", 14-skyRadius(elevation), 10, degrees(elevation)),
			}
		}),
		shape("path", "grid", "d", fmt.Sprintf("M-%d 0H%[1]dM0 -%[1]dV%[1]d", horizon)),
		label("cardinal", 0, -143, "N"), label("cardinal", 143, 0, "E"),
		label("cardinal", 0, 144, "S"), label("cardinal", -143, 0, "W"), over)
}

// skyCell draws the sky from one azimuth and elevation to another.
func skyCell(classes string, azimuth, elevation, width, height int, more ...any) g.Node {
	corner := func(right, up int) string {
		x, y := inSky(float64(azimuth+right), float64(elevation+up))
		return coordinate(x) + " " + coordinate(y)
	}
	data := fmt.Sprintf("M%sA%.2f %.2[2]f 0 0 1 %sL%sA%.2f %.2[5]f 0 0 0 %sz",
		corner(0, 0), skyRadius(float64(elevation)), corner(width, 0),
		corner(width, height), skyRadius(float64(elevation+height)), corner(0, height))
	return shape("path", classes, append([]any{"d", data}, more...)...)
}

func cellName(azimuth, elevation, width, height int) string {
	return fmt.Sprintf("Azimuth %d–%d°, elevation %d–%d°: ", azimuth, azimuth+width, elevation, elevation+height)
}

// drawHearing shades each cell by the share of the listening there that brought frames.
func drawHearing(m *experience.SkyMap) g.Node {
	share := func(c experience.Cell) float64 { return float64(c.Heard) / float64(max(c.Listened, 1)) }
	best := 0.0
	for _, c := range m.Cells {
		best = max(best, share(c))
	}
	return drawSky("Where in the sky "+m.Source+" hears", g.Map(m.Cells, func(c experience.Cell) g.Node {
		title := tooltip(cellName(c.Azimuth, c.Elevation, m.CellWidth,
			m.CellHeight) + fmt.Sprintf("frames in %.0f%% of %s",
			100*share(c), display.Span(time.Duration(c.Listened)*time.Second)))
		if c.Heard == 0 {
			return skyCell("cell deaf", c.Azimuth, c.Elevation, m.CellWidth, m.CellHeight, title)
		}
		return skyCell("cell", c.Azimuth, c.Elevation, m.CellWidth, m.CellHeight, "fill-opacity", .3+.7*share(c)/best,
			title)
	}), nil)
}

// drawFrameCounts shades each cell by the frames that came from it.
func drawFrameCounts(cells []queue.SkyCell) g.Node {
	const size = 10
	most := 1
	for _, c := range cells {
		most = max(most, c.Frames)
	}
	return drawSky("Where in the sky frames were heard", g.Map(cells, func(c queue.SkyCell) g.Node {
		return skyCell("cell", c.Azimuth, c.Elevation, size, size,
			"fill-opacity", .2+.8*math.Log1p(float64(c.Frames))/math.Log1p(float64(most)),
			tooltip(cellName(c.Azimuth, c.Elevation, size, size)+count(c.Frames, "frame")))
	}), nil)
}
