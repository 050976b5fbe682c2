package web

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
)

// known lists the satellites that have frames, the last heard first, and then the rest of the config's.
func (s *stationSite) known() ([]queue.SatelliteTotal, error) {
	totals, err := s.station.Queue().Totals()
	all := totals.Satellites
	for _, satellite := range s.station.Catalog().Configured {
		if !slices.ContainsFunc(all, func(t queue.SatelliteTotal) bool { return t.NORAD == satellite.NORAD }) {
			all = append(all, queue.SatelliteTotal{NORAD: satellite.NORAD})
		}
	}
	for i := range all {
		all[i].Name = s.satelliteName(all[i].NORAD, all[i].Name)
	}
	return all, err
}

func (s *stationSite) nextOf(norad int, now time.Time, n int) []passes.Prediction {
	c := s.station.Catalog()
	if satellite := c.WithID(norad); satellite != nil {
		return s.station.Forecast().Next(c, []*catalog.Satellite{satellite}, now, n)
	}
	return nil
}

func (s *stationSite) satelliteList(r *http.Request) (view, error) {
	f, now := formOf(r), s.now()
	search, page := strings.ToLower(f.text("q")), f.pageNumber()
	all, err := s.known()
	most := 1
	for _, t := range all {
		most = max(most, t.Frames)
	}
	all = slices.DeleteFunc(all, func(t queue.SatelliteTotal) bool {
		return !strings.Contains(strings.ToLower(t.Name), search) && !strings.HasPrefix(idText(t.NORAD), search)
	})
	none := choose(search == "", empty("No satellite yet", "Each one that is heard is listed here."),
		empty("None has that name",
			`Only those that were heard or are in the config are listed; "sidsd satellites" has all.`))
	list := rows(all[min(len(all), (page-1)*perPage):min(len(all), page*perPage)], func(t queue.SatelliteTotal) row {
		next := ""
		for _, p := range s.nextOf(t.NORAD, now, 1) {
			next = choose(p.AOS.After(now), "rises in "+display.Span(p.AOS.Sub(now)), "up now")
		}
		return row{
			id: "satellite-" + idText(t.NORAD), address: satelliteAddress(t.NORAD), name: t.Name,
			aside: text(count(t.Frames, "frame")),
			below: details(idText(t.NORAD), choose(t.Frames > 0, "heard "+ago(t.Last, now), ""), next),
			note:  meter(t.Frames, most),
		}
	}, none)
	return view{title: "Satellites", code: f.code(), body: g.Group{
		heading("Satellites", span("muted", count(len(all), "satellite"))),
		h.Section(h.Class("card"), h.ID("satellites"),
			f.filters("satellites", "Search", f.input("Name or NORAD id", "q", "")),
			list, numberedPager(r, page, len(all))),
	}}, err
}

func (s *stationSite) satellitePage(r *http.Request) (view, error) {
	const listed = 5
	id, err := pathID(r, "satellite", 32)
	if err != nil {
		return view{}, err
	}
	all, err := s.known()
	if err != nil {
		return view{}, err
	}
	total, now := queue.SatelliteTotal{NORAD: int(id), Name: s.satelliteName(int(id), "")}, s.now()
	if i := slices.IndexFunc(all, func(t queue.SatelliteTotal) bool { return t.NORAD == total.NORAD }); i >= 0 {
		total = all[i]
	} else if s.station.Catalog().WithID(total.NORAD) == nil {
		return view{}, missing(fmt.Sprintf("This station has no frame of satellite %d, and does not know it.", id))
	}
	past, _, pastErr := s.pastPasses(passes.Query{NORAD: total.NORAD}, queue.Bookmark{}, listed)
	frames, framesErr := s.latestFrames(queue.Filter{NORAD: total.NORAD}, listed)
	telemetry, err := readTelemetry(r, s.telemetry, total.NORAD)
	if err := errors.Join(err, pastErr, framesErr); err != nil {
		return view{}, err
	}
	next := s.nextOf(total.NORAD, now, listed)
	return telemetry.in(view{title: total.Name, body: g.Group{
		heading(total.Name, s.satelliteDetails(total.NORAD, now)),
		h.Section(h.Class("card"), h.ID("totals"), div("figures",
			figure(digits(total.Frames), "frames stored"),
			figure(choose(total.Frames > 0, ago(total.Last, now), "Never"), "last heard"),
			g.Map(next[:min(len(next), 1)], func(p passes.Prediction) g.Node {
				return figure(choose(p.AOS.After(now), "in "+display.Span(p.AOS.Sub(now)), "Now"),
					"next pass, peak "+degrees(p.MaxElevation))
			}))),
		g.If(total.Frames > 0, telemetry),
		div("columns even",
			card("passes", "Last passes", link(at("passes", "norad", idText(id)), "All passes"),
				s.passRows(past, now, noPassYet())),
			card("next", "Next passes", nil, nextRows(next, now,
				empty("None within a day", "It does not rise here in that time, or has no usable elements.")))),
		card("frames", "Last frames", link(at("frames", "norad", idText(id)), "All frames"),
			s.frameRows(frames, now, empty("Nothing heard", "No frame of this satellite is stored."))),
	}}), nil
}

func (s *stationSite) satelliteDetails(norad int, now time.Time) g.Node {
	c := s.station.Catalog()
	parts := []string{fmt.Sprint("NORAD ", norad)}
	if satellite := c.WithID(norad); satellite != nil {
		if downlink := satellite.UsualDownlink(); downlink.Frequency != 0 {
			parts = append(parts, megahertz(downlink.Frequency, 3), strings.Trim(downlink.Signals()[0].Cell(), "-"))
		}
		parts = append(parts, "elements "+c.Condition(satellite, now).State)
	}
	return details(parts...)
}
