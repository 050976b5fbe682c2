package web

import (
	"context"
	"net/http"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/receiver/store"
)

const (
	// topRows is the length of a ranking that is part of a page.
	topRows = 8
	// mostOnMap bounds the cost of a map. It shows the stations that sent last.
	mostOnMap = 5000
)

// A summary is what the overview has for all satellites, and a satellite's page for one.
type summary struct {
	stats     store.Stats
	activity  *activity
	locations []store.Location
	frames    []store.Frame
}

// A madeSummary is one, or why there is none.
type madeSummary struct {
	summary
	err error
}

func (s *receiverSite) summarise(ctx context.Context, norad int, now time.Time) (sum summary, err error) {
	if sum.stats, err = s.db.Stats(ctx, norad); err != nil {
		return sum, err
	}
	if sum.activity, err = s.activity(ctx, norad, now); err != nil {
		return sum, err
	}
	if sum.locations, err = s.db.Locations(ctx, norad, mostOnMap); err != nil {
		return sum, err
	}
	sum.frames, err = s.lastArrivals(ctx, store.Filter{NORAD: norad})
	return sum, err
}

// lastArrivals goes by the order of arrival, which no station's clock affects.
func (s *receiverSite) lastArrivals(ctx context.Context, filter store.Filter) ([]store.Frame, error) {
	frames, _, err := s.db.List(ctx, filter, store.LatestArrivals, "", topRows)
	return frames, err
}

func (sum *summary) totals(now time.Time, more g.Node) g.Node {
	last := "Never"
	if len(sum.frames) > 0 {
		last = ago(sum.frames[0].Received, now)
	}
	return h.Section(h.Class("card"), h.ID("totals"), div("figures",
		figure(digits(sum.stats.Frames), "frames"), figure(digits(sum.stats.StationCount), "stations"), more,
		figure(last, "last arrival")), sum.activity.draw())
}

func (sum *summary) stations(norad int, now time.Time) g.Node {
	top := sum.stats.Stations
	return div("columns",
		card("map", "Where the stations are", g.If(int64(len(sum.locations)) < sum.stats.StationCount,
			span("muted", "the "+digits(len(sum.locations))+" that sent last")), drawWorld(sum.locations)),
		card("stations", "Top stations", link(at("stations", "norad", idText(norad)), "All stations"),
			stationRows(top[:min(len(top), overviewRows)], now, nil)))
}

func (s *receiverSite) overview(r *http.Request) (view, error) {
	f, now := formOf(r), time.Now()
	if norad := f.norad(); norad != 0 { // Until 0.2.0, this was a satellite's address.
		return view{}, moved(satelliteAddress(norad))
	}
	sum := s.whole.get(func() madeSummary {
		sum, err := s.summarise(context.WithoutCancel(r.Context()), 0, now) // Other visitors wait for it too.
		return madeSummary{sum, err}
	})
	if sum.err != nil {
		return view{}, sum.err
	}
	title := h.H1(h.Class("unseen"), text("Overview"))
	if sum.stats.Frames == 0 {
		return view{title: "Overview", body: g.Group{title, card("welcome", "No frames yet", nil, div("pad",
				para("", "They appear here as they arrive. Stations submit to this address:"),
				h.Pre(submitAddress(r))))}},
			nil
	}
	top, satellites, err := s.db.Satellites(r.Context(), store.SatelliteSearch{}, store.Ranking{Limit: topRows - 1})
	return view{title: "Overview", body: g.Group{
		title, sum.totals(now, figure(digits(satellites), "satellites")), sum.stations(0, now),
		div("columns",
			card("frames", "Last arrivals", link("frames", "All frames"), s.frameRows(sum.frames, now, nil)),
			card("satellites", "Top satellites", link("satellites", "All satellites"), s.satelliteRows(top, now, nil))),
		exportCard(),
	}}, err
}

// submitAddress is a guess, which the script corrects behind a proxy.
func submitAddress(r *http.Request) g.Node {
	scheme := choose(r.Header.Get("X-Forwarded-Proto") == "https", "https", "http")
	return h.Span(h.Data("address", "sids"), text(scheme+"://"+r.Host+"/sids"))
}

// exportCard offers the frames that some parameters of /api/export select.
func exportCard(parameters ...string) g.Node {
	formats := []option{{"csv", "CSV"}, {"jsonl", "JSON lines"}, {"kiss", "KISS"}, {"satnogs", "SatNOGS"}}
	return card("export", "Export these frames", nil, div("actions", g.Map(formats, func(format option) g.Node {
		return button(at("api/export", append([]string{"format", format.value}, parameters...)...), format.label)
	})))
}
