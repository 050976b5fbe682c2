package web

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/passes/experience"
)

// overviewRows is the length of the overview's lists.
const overviewRows = 6

// overview shows what it can. A failing disk is when the rest matters most.
func (s *stationSite) overview(r *http.Request) (view, error) {
	report, now := s.report(), s.now()
	totals, totalsErr := s.station.Queue().Totals()
	stored, passesErr := s.passesOfDay(now)
	frames, framesErr := s.satelliteFrames(totals)
	next := s.nextPasses(report, totals, now)
	current, currentErr := s.currentCard(r, report, stored, now)
	var past []passes.Past
	for i := len(stored) - 1; i >= 0 && len(past) < overviewRows; i-- {
		if stored[i].Outcome != "" {
			past = append(past, stored[i].Past())
		}
	}
	failure := cmp.Or(totalsErr, passesErr, framesErr, currentErr)
	return view{title: "Overview", body: g.Group{
		h.H1(h.Class("unseen"), text("Overview")),
		s.problems(r, report, now),
		g.Iff(failure != nil, func() g.Node {
			return notice("failure", bad, text("The frames cannot be read: "+failure.Error()))
		}),
		s.dayCard(stored, next, totals, now),
		div("columns", current, card("next", "Next passes", nil, next.list)),
		g.Map(report.Sources, s.spectrumCard),
		s.tiles(r, report, totals, now),
		div("columns thirds",
			card("passes", "Last passes", link("passes", "All passes"), s.passRows(past, now, noPassYet())),
			card("frames", "From satellites", link("frames", "All frames"), s.frameRows(frames, now, s.noFramesYet())),
			s.hearingCard(totals)),
	}}, nil
}

// passesOfDay returns the stored passes of the last 24 hours in order, with those that are under way.
func (s *stationSite) passesOfDay(now time.Time) (all []passes.Pass, err error) {
	for stored, err := range s.station.Queue().Passes(queue.Filter{Since: now.Add(-day), Until: now}) {
		if err != nil {
			return nil, err
		}
		if stored.End.After(stored.Start) || stored.Frames > 0 { // Otherwise a new plan dropped it before it began.
			all = append(all, passes.FromQueue(stored))
		}
	}
	return all, nil
}

// satelliteFrames returns the last frames that have a satellite, however much local traffic came after them.
func (s *stationSite) satelliteFrames(totals queue.Totals) (frames []queue.Record, err error) {
	const shown = overviewRows - 1 // Their rows are taller.
	for _, satellite := range totals.Satellites[:min(len(totals.Satellites), shown)] {
		if len(frames) == shown && frames[shown-1].Time.After(satellite.Last) {
			break
		}
		own, err := s.latestFrames(queue.Filter{NORAD: satellite.NORAD}, shown)
		if err != nil {
			return nil, err
		}
		frames = append(frames, own...)
		slices.SortStableFunc(frames, func(a, b queue.Record) int { return b.Time.Compare(a.Time) })
		frames = frames[:min(len(frames), shown)]
	}
	return frames, nil
}

func (s *stationSite) dayCard(stored []passes.Pass, next upcoming, totals queue.Totals, now time.Time) g.Node {
	counts, heard, frames, over := map[passes.Outcome]int{}, map[int]bool{}, 0, 0
	lanes := map[string][]passes.Past{}
	for i := range stored {
		p := shown(&stored[i], now)
		lanes[p.Source] = append(lanes[p.Source], p)
		counts[p.Outcome]++
		over += choose(stored[i].Outcome == "", 0, 1)
		if frames += p.Frames; p.Frames > 0 {
			heard[p.NORAD] = true
		}
	}
	for _, p := range next.soon {
		lanes[p.Source] = append(lanes[p.Source], p)
	}
	if len(lanes) == 0 {
		lanes[""] = nil
	}
	ever := 0
	for _, satellite := range totals.Satellites {
		ever += satellite.Frames
	}
	return card("day", "The last 24 hours", span("muted", "Each pass stands as tall as its peak"),
		div("figures",
			figure(fmt.Sprintf("%d of %d", counts[passes.Heard], over), "passes heard"),
			figure(digits(frames), choose(frames == 1, "frame", "frames")+" in them"),
			figure(digits(len(heard)), choose(len(heard) == 1, "satellite", "satellites")+" heard"),
			figure(digits(ever), "stored, of "+count(len(totals.Satellites), "satellite"))),
		g.Map(slices.Sorted(maps.Keys(lanes)), func(source string) g.Node {
			return g.Group{
				g.If(len(lanes) > 1, h.H3(text(source))),
				drawTimeline("The passes of the last 24 hours, by time and outcome", lanes[source], now),
			}
		}),
		legend(g.Map(passes.Outcomes, func(outcome passes.Outcome) g.Node {
			return g.If(counts[outcome] > 0, h.A(h.Href(at("passes", "outcome", string(outcome))),
				outcomeIcon(outcome), text(fmt.Sprint(counts[outcome], " ", outcome))))
		}), g.If(counts[underWay] > 0, h.Span(outcomeIcon(underWay), text(string(underWay)))),
			g.If(len(next.soon) > 0, h.Span(outcomeIcon(planned), text(string(planned))))),
		newsOf(s.report().News, now))
}

// newsOf has the latest of the day's news, such as a satellite that was heard for the first time.
func newsOf(news []experience.News, now time.Time) g.Node {
	const most = 3
	var items g.Group
	for _, item := range slices.Backward(news) {
		if now.Sub(item.Time.Time) < day && len(items) < most {
			items = append(items, h.Li(link(satelliteAddress(item.NORAD), item.Text), text(" "),
				details(ago(item.Time.Time, now))))
		}
	}
	return g.If(len(items) > 0, h.Ul(h.Class("foot news"), items))
}

// hearingCard has a map for each source that has listened for long enough, or else one of all the frames.
func (s *stationSite) hearingCard(totals queue.Totals) g.Node {
	body := g.Map(s.station.SkyMaps(), func(m experience.SkyMap) g.Node {
		follows := slices.ContainsFunc(s.station.Catalog().Config.Sources, func(source config.Source) bool {
			return source.Name == m.Source && source.Follow != nil
		})
		return h.Figure(h.Class("hearing"), drawHearing(&m),
			h.FigCaption(text(dotted(s.sourceIfSeveral(m.Source),
				"The greener, the more of the listening there brought frames. Grey brought none."))),
			g.If(follows && m.Suggestion() != "", div("suggestion",
				para("", "Some sky seems hidden. To plan around it, put this under the source's follow:"),
				h.Pre(text(m.Suggestion())))))
	})
	if len(body) == 0 {
		caption := choose(len(totals.Sky) > 0, "The greener, the more frames came from there.",
			"No frame has a direction yet. That takes elements or a rotator.")
		body = g.Group{h.Figure(h.Class("hearing"), drawFrameCounts(totals.Sky), h.FigCaption(text(caption)))}
	}
	return card("hearing", "Where it hears", nil, body)
}
