package web

import (
	"cmp"
	"net/http"
	"regexp"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/receiver/store"
)

// plainCallsign matches the names that pass through any proxy as part of a path.
var plainCallsign = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

func stationAddress(name string) string {
	return choose(plainCallsign.MatchString(name), "stations/"+name, at("stations/", "name", name))
}

// ranking reads which page of a list is asked for, and in which order.
func (f *form) ranking() (_ store.Ranking, page int) {
	page = f.pageNumber()
	return store.Ranking{ByLatest: oneOf(f, "sort", "latest") != "", Offset: (page - 1) * perPage, Limit: perPage}, page
}

func (f *form) sortMenu() g.Node {
	return f.menu("Order", "sort", []option{{"", "Most frames"}, {"latest", "Last heard"}})
}

func stationRows(stations []store.StationCount, now time.Time, none g.Node) g.Node {
	var most int64
	for _, count := range stations {
		most = max(most, count.Frames)
	}
	return rows(stations, func(c store.StationCount) row {
		return row{
			address: stationAddress(c.Station), name: distinct(c.Station), aside: text(count(c.Frames, "frame")),
			below: details("heard " + ago(c.Last, now)), note: meter(c.Frames, most),
		}
	}, none)
}

func (s *receiverSite) stationList(r *http.Request) (view, error) {
	f := formOf(r)
	ranking, page := f.ranking()
	norad := s.db.Aliases().Final(f.norad())
	found, total, err := s.db.Stations(r.Context(), norad, f.text("q"), ranking)
	title := "Stations" + choose(norad != 0, " that heard "+s.satelliteName(norad), "")
	return view{title: title, code: f.code(), body: g.Group{
		heading(title, span("muted", count(total, "station"))),
		h.Section(h.Class("card"), h.ID("stations"),
			f.filters("stations", "Search", f.input("Callsign", "q", ""), f.sortMenu(), f.keep("norad")),
			stationRows(found, time.Now(), empty("No station found",
				"A station is listed once a frame has come from it.")),
			numberedPager(r, page, total)),
	}}, err
}

func (s *receiverSite) stationPage(r *http.Request) (view, error) {
	f, now := formOf(r), time.Now()
	name := cmp.Or(r.PathValue("name"), f.values.Get("name"))
	if name == "" {
		return view{}, moved("stations")
	}
	frames, err := s.lastArrivals(r.Context(), store.Filter{Station: name})
	if err != nil || len(frames) == 0 {
		return view{}, cmp.Or[error](err, missing("No frame has come from a station named "+distinct(name)+"."))
	}
	const mostSatellites = 10_000 // more than have ever sent packets
	satellites, heard, err := s.db.Satellites(r.Context(), store.SatelliteSearch{Station: name},
		store.Ranking{Limit: mostSatellites})
	var total int64
	for _, count := range satellites {
		total += count.Frames
	}
	page, last := f.pageNumber(), &frames[0]
	satellites = satellites[min(len(satellites), (page-1)*perPage):min(len(satellites), page*perPage)]
	title := distinct(last.Station)
	return view{title: title, body: g.Group{
		heading(title, details(position(last.Latitude, last.Longitude), last.Version)),
		h.Section(h.Class("card"), h.ID("totals"), div("figures",
			figure(digits(total), "frames"), figure(digits(heard), "satellites"),
			figure(ago(last.Received, now), "last arrival"))),
		div("columns",
			div("stack", card("map", "Where it is", nil,
				drawWorld([]store.Location{{Station: name, Latitude: last.Latitude, Longitude: last.Longitude}})),
				card("frames", "Last arrivals", link(at("frames", "station", name), "All frames"),
					s.frameRows(frames, now, nil))),
			card("satellites", "What it heard", nil, s.satelliteRows(satellites, now, nil),
				numberedPager(r, page, heard))),
		exportCard("station", name),
	}}, err
}
