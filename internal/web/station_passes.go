package web

import (
	"net/http"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
)

// outcomeWords say in brief what came of a pass.
func outcomeWords(p passes.Past) string {
	switch {
	case p.Outcome == passes.Heard:
		return count(p.Frames, "frame")
	case p.Cause != "":
		return string(p.Outcome) + ": " + string(p.Cause)
	}
	return string(p.Outcome)
}

func outcomeBadge(p passes.Past) g.Node {
	return h.Span(h.Class("badge "+string(outcomeTones[p.Outcome])), outcomeIcon(p.Outcome), text(outcomeWords(p)))
}

// shown returns a stored pass as the pages show it, also if it has no outcome yet.
func shown(pass *passes.Pass, now time.Time) passes.Past {
	p := pass.Past()
	if p.Outcome == "" {
		p.Outcome = choose(p.Start.After(now), planned, underWay)
	}
	return p
}

// sourceIfSeveral is a source's name where that tells something.
func (s *stationSite) sourceIfSeveral(name string) string {
	return choose(len(s.station.Catalog().Config.Sources) > 1, name, "")
}

func (s *stationSite) passRows(list []passes.Past, now time.Time, none g.Node) g.Node {
	return rows(list, func(p passes.Past) row {
		return row{
			id: "pass-" + idText(p.ID), address: passAddress(p.ID), name: p.Name, aside: outcomeBadge(p),
			below: details(stretch(p.Start.Time, p.End.Time, now), "peak "+degrees(p.MaxElevation),
				s.sourceIfSeveral(p.Source)),
			note: g.If(p.Outcome == passes.Missed || p.Outcome == passes.Undecoded, span("note", capital(p.Advice))),
		}
	}, none)
}

// pastPasses returns up to n, the latest first, that come before a bookmark, and the bookmark to go on from.
func (s *stationSite) pastPasses(
	query passes.Query, before queue.Bookmark, n int,
) (list []passes.Past, next queue.Bookmark, err error) {
	query.NewestFirst = true
	if after := before.Time.Add(time.Millisecond); before.ID != 0 &&
		(query.Until.IsZero() || after.Before(query.Until)) {
		query.Until = after
	}
	for pass, err := range query.In(s.station.Queue()) {
		switch {
		case err != nil:
			return nil, next, err
		case before.ID != 0 && pass.Start.Equal(before.Time) && pass.ID >= before.ID:
		case len(list) == n:
			return list, queue.Bookmark{Time: list[n-1].Start.Time, ID: list[n-1].ID}, nil
		default:
			list = append(list, pass.Past())
		}
	}
	return list, next, nil
}

func (s *stationSite) passList(r *http.Request) (view, error) {
	f := formOf(r)
	query := passes.Query{NORAD: f.norad(), Source: f.text("source"), Outcome: oneOf(f, "outcome", passes.Outcomes...)}
	query.Since, query.Until = f.span()
	before := f.bookmark()
	satellites, err := s.satelliteOptions()
	if err != nil {
		return view{}, err
	}
	var list g.Node
	if f.mistake == nil {
		found, next, err := s.pastPasses(query, before, perPage)
		if err != nil {
			return view{}, err
		}
		none := choose(len(f.values) == 0, noPassYet(), empty("No pass fits", "Widen the filters."))
		list = g.Group{s.passRows(found, s.now(), none), olderPager(r, bookmarkText(next))}
	}
	outcomes := []option{{"", "Any"}}
	for _, outcome := range passes.Outcomes {
		outcomes = append(outcomes, option{string(outcome), capital(string(outcome))})
	}
	title := "Passes" + choose(query.NORAD != 0, " of "+s.satelliteName(query.NORAD, ""), "")
	return view{title: title, code: f.code(), body: g.Group{
		heading(title),
		h.Section(h.Class("card"), h.ID("passes"), f.filters("passes", "Show", f.menu("Satellite", "norad", satellites),
			f.menu("Outcome", "outcome", outcomes), f.spanInputs(), f.keep("source")), list),
	}}, nil
}

func noPassYet() g.Node {
	return empty("No pass is over yet", "Each one is listed when it has set, with what came of it.")
}

// nextRows lists passes that are predicted, whether or not anything will listen.
func nextRows(next []passes.Prediction, now time.Time, none g.Node) g.Node {
	return rows(next, func(p passes.Prediction) row {
		v, when, soon := p.View(), "up for hours", badge(accent, "up")
		if !p.AOS.IsZero() && !p.LOS.IsZero() {
			when = hourAndMinute(p.AOS) + "–" + hourAndMinute(p.LOS)
		}
		if p.AOS.After(now) {
			soon = text("in " + display.Span(p.AOS.Sub(now)))
		}
		var way []string
		for _, azimuth := range []*float64{v.AOSAzimuth, v.LOSAzimuth} {
			if azimuth != nil {
				way = append(way, display.Compass(track.Degrees(*azimuth)))
			}
		}
		return row{
			address: satelliteAddress(v.NORAD), name: v.Name, aside: soon,
			below: details(when, "peak "+degrees(v.MaxElevation), strings.Join(way, " → ")),
		}
	}, none)
}
