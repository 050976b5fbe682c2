package web

import (
	"math"
	"slices"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/telemetry/plot"
	"github.com/sidsd/sidsd/track"
)

const trackSteps = 90

var stateTones = map[queue.State]tone{
	queue.Delivered: good, queue.Waiting: warn, queue.Rejected: bad, queue.Held: quiet, queue.Stored: accent,
}

// frameStates are in the order of a legend.
var frameStates = []queue.State{queue.Delivered, queue.Waiting, queue.Rejected, queue.Stored, queue.Held}

// A sighting is where a satellite is at a moment, and how it is heard.
type sighting struct {
	time               time.Time
	azimuth, elevation float64
	frequency          track.Hertz // 0 if not known
	state              queue.State // of the frame that was heard then
}

// A course is a pass as it is drawn.
type course struct {
	name     string
	downlink track.Hertz
	track    []sighting
	here     *sighting // nil unless it is under way
	frames   []sighting
}

// newCourse returns nil if the pass has no usable elements.
func newCourse(pass *passes.Pass, frames []queue.Record, now time.Time) *course {
	predicted, err := pass.Prediction()
	if err != nil {
		return nil
	}
	// sight leaves out a moment that the elements do not reach.
	sight := func(list []sighting, t time.Time) []sighting {
		look, err := pass.Station.Look(predicted.Orbit, t)
		if err != nil {
			return list
		}
		return append(list, sighting{
			time: t, azimuth: float64(look.Azimuth), elevation: float64(look.Elevation),
			frequency: look.Doppler(pass.Downlink),
		})
	}
	c := &course{name: pass.Name, downlink: pass.Downlink}
	for i := range time.Duration(trackSteps + 1) {
		c.track = sight(c.track, pass.Start.Add(pass.End.Sub(pass.Start)/trackSteps*i))
	}
	if here := sight(nil, now); here != nil && now.After(pass.Start) && now.Before(pass.End) {
		c.here = &here[0]
	}
	for i := range frames { // A frame sits on the track, and at the frequency that went with it.
		for _, mark := range sight(nil, frames[i].Time) {
			mark.frequency, mark.state = track.Hertz(frames[i].Frequency), frames[i].State()
			c.frames = append(c.frames, mark)
		}
	}
	return choose(len(c.track) > 0, c, nil)
}

// layers are the track, solid as far as the satellite has come, the frames, and the satellite.
func (c *course) layers(frames []sighting, place func(sighting) (x, y float64)) g.Node {
	var whole, flown, here outline
	for _, s := range c.track {
		x, y := place(s)
		if whole.to(x, y, false); c.here == nil || s.time.Before(c.here.time) {
			flown.to(x, y, false)
		}
	}
	if c.here != nil {
		x, y := place(*c.here)
		flown.to(x, y, false)
		here.dot(x, y)
	}
	return g.Group{
		whole.path("ahead"), flown.path("flown"), here.path("here"),
		g.Map(frameStates, func(state queue.State) g.Node {
			var marks outline
			for _, s := range frames {
				if s.state == state {
					marks.dot(place(s))
				}
			}
			return g.Group{marks.path("rim"), marks.path("marks " + string(stateTones[state]))}
		}),
	}
}

func (c *course) drawSky() g.Node {
	// The ends are named outside the horizon, clear of the compass points.
	end := func(s sighting, words string) g.Node {
		cardinal := math.Round(s.azimuth/90) * 90
		x, y := inSky(cardinal+math.Copysign(max(10, math.Abs(s.azimuth-cardinal)), s.azimuth-cardinal), 0)
		return g.If(s.elevation < 1, label("end", x*1.12, y*1.09, words))
	}
	return drawSky("The track of "+c.name+" across the sky", nil, g.Group{
		end(c.track[0], "AOS"), end(c.track[len(c.track)-1], "LOS"),
		c.layers(c.frames, func(s sighting) (x, y float64) { return inSky(s.azimuth, s.elevation) }),
	})
}

func (c *course) drawDoppler() g.Node {
	tuned := slices.DeleteFunc(slices.Clone(c.frames), func(s sighting) bool { return s.frequency == 0 })
	kilohertz := func(s sighting) float64 { return float64(s.frequency-c.downlink) / 1000 }
	widest := 0.1
	for _, s := range c.track { // A frame of another downlink goes to the edge, and does not flatten the curve.
		widest = max(widest, 1.1*math.Abs(kilohertz(s)))
	}
	chart := grid{plot.TimeScale(c.track[0].time, c.track[len(c.track)-1].time, 8), plot.ValueScale(-widest, widest, 6),
		220}
	return chart.draw("The Doppler shift of "+c.name+", in kilohertz", stretched(chart.height,
		c.layers(tuned, func(s sighting) (x, y float64) { return chart.across(s.time), chart.down(kilohertz(s)) })))
}

// draw puts the sky beside the Doppler curve.
func (c *course) draw() g.Node {
	if c == nil {
		return empty("No track to draw", "This pass has no usable orbital elements.")
	}
	where, heardOn := "The sky, with the zenith in the middle", "Doppler in kHz, on "+megahertz(c.downlink, 3)
	if c.here != nil {
		where = "Now at " + direction(c.here.azimuth, c.here.elevation)
		heardOn += ", now " + megahertz(c.here.frequency, 4)
	}
	doppler := empty("No Doppler curve", "Give this satellite a downlink in the config.")
	if c.downlink != 0 {
		doppler = h.Figure(div("plot", c.drawDoppler()), h.FigCaption(text(heardOn)))
	}
	return g.Group{
		div("plots", h.Figure(c.drawSky(), h.FigCaption(text(where))), doppler),
		legend(g.Map(frameStates, func(state queue.State) g.Node {
			drawn := slices.ContainsFunc(c.frames, func(s sighting) bool { return s.state == state })
			return g.If(drawn, legendDot(stateTones[state], "frame "+string(state)))
		})),
	}
}

// drawWaterfall has the browser colour a grey picture, from dark blue through green to yellow.
func drawWaterfall(address string) g.Node {
	ramp := func(colour, steps string) g.Node {
		return shape("feFunc"+colour, "", "type", "table", "tableValues", steps)
	}
	return picture("waterfall", "The waterfall of this pass",
		shape("filter", "", "id", "colours", "color-interpolation-filters", "sRGB", shape("feComponentTransfer", "",
			ramp("R", "0 .08 .1 .4 1"), ramp("G", "0 .16 .5 .8 .95"), ramp("B", ".1 .42 .6 .4 .3"))),
		shape("image", "", "href", address, "width", "100%", "height", "100%",
			"preserveAspectRatio", "none", "filter", "url(#colours)"))
}
