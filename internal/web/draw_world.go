package web

import (
	"fmt"
	"math"

	g "maragu.dev/gomponents"

	"github.com/sidsd/sidsd/internal/receiver/store"
)

// The map's units are those of assets/land.svg: tenths of a degree, from 180° W and the north pole.
const worldWidth, worldHeight = 3600, 1800

// drawWorld shows the part of the world that has the stations. Those that would hide each other share a dot.
func drawWorld(locations []store.Location) g.Node {
	const leastWidth, dotsAcross = 700, 90
	place := func(l store.Location) (x, y float64) { return (l.Longitude + 180) * 10, (90 - l.Latitude) * 10 }
	left, right, top, bottom := float64(worldWidth), 0.0, float64(worldHeight), 0.0
	for _, l := range locations {
		x, y := place(l)
		left, right, top, bottom = min(left, x), max(right, x), min(top, y), max(bottom, y)
	}
	width := min(worldWidth, max(leastWidth, 1.2*(right-left), 2.4*(bottom-top)))
	left = max(0, min((left+right-width)/2, worldWidth-width))
	top = max(0, min((top+bottom-width/2)/2, worldHeight-width/2))

	var cells [][2]int
	groups := map[[2]int][]store.Location{}
	for _, l := range locations {
		x, y := place(l)
		cell := [2]int{int(x * dotsAcross / width), int(y * dotsAcross / width)}
		if groups[cell] = append(groups[cell], l); len(groups[cell]) == 1 {
			cells = append(cells, cell)
		}
	}
	return picture("world", "A map of "+count(len(locations), "station"),
		"viewBox", fmt.Sprintf("%.0f %.0f %.0f %.0f", left, top, width, width/2),
		shape("image", "", "href", "assets/land.svg", "width", worldWidth, "height", worldHeight),
		g.Map(cells, func(cell [2]int) g.Node {
			first, others := groups[cell][0], len(groups[cell])-1
			var dot outline
			dot.dot(place(first))
			return shape("a", "", "href", stationAddress(first.Station), "tabindex", -1,
				shape("path", "place", "d", dot.String(), "stroke-width",
					min(14, choose(len(cells) > 300, 4., 7.)+math.Log2(float64(others+1))),
					tooltip(distinct(first.Station)+choose(others > 0, " and "+count(others, "other"), ""))))
		}))
}
