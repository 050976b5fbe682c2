package web

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/support/api"
)

func (s *receiverSite) frameRows(frames []store.Frame, now time.Time, none g.Node) g.Node {
	return rows(frames, func(frame store.Frame) row {
		return row{
			id: "frame-" + idText(frame.ID), address: frameAddress(frame.ID), name: s.satelliteName(frame.NORAD),
			aside: span("muted", ago(frame.Time, now)),
			below: details("by "+distinct(frame.Station), moment(frame.Time, now)),
			note:  gist(frame.Data, s.Decoder(frame.NORAD)),
		}
	}, none)
}

func (s *receiverSite) frameList(r *http.Request) (view, error) {
	f := formOf(r)
	filter := store.Filter{NORAD: s.db.Aliases().Final(f.norad()), Station: f.values.Get("station")}
	filter.Since, filter.Until = f.span()
	var list, exports g.Node
	if f.mistake == nil {
		frames, next, err := s.db.List(r.Context(), filter, store.NewestFirst, store.Cursor(f.text("before")), perPage)
		if errors.Is(err, store.ErrCursor) {
			err = api.Refuse("before", "it is not a place in this list; leave it out")
		}
		if err != nil {
			return view{}, err
		}
		list = g.Group{s.frameRows(frames, time.Now(), empty("No frame fits", "Widen the filters.")),
			olderPager(r, string(next))}
		exports = exportCard("norad", idText(filter.NORAD), "station", filter.Station,
			"since", timeParameter(filter.Since), "until", timeParameter(filter.Until))
	}
	title := "Frames" + choose(filter.NORAD != 0, " of "+s.satelliteName(filter.NORAD), "") +
		choose(filter.Station != "", " from "+distinct(filter.Station), "")
	return view{title: title, code: f.code(), body: g.Group{
		heading(title),
		h.Section(h.Class("card"), h.ID("frames"), f.filters("frames", "Show",
			f.input("NORAD id", "norad", "Any"), f.input("Station", "station", "Any"), f.spanInputs()), list),
		exports,
	}}, nil
}

func (s *receiverSite) framePage(r *http.Request) (view, error) {
	id, err := pathID(r, "frame", 64)
	if err != nil {
		return view{}, err
	}
	found, err := s.db.Frame(r.Context(), id)
	if err != nil || found == nil {
		return view{}, cmp.Or[error](err, missing(fmt.Sprintf("There is no frame %d.", id)))
	}
	frame, name := public(found), s.satelliteName(found.NORAD)
	var angles []string
	if frame.Azimuth != nil {
		angles = append(angles, "azimuth "+degrees(*frame.Azimuth))
	}
	if frame.Elevation != nil {
		angles = append(angles, "elevation "+degrees(*frame.Elevation))
	}
	title := fmt.Sprintf("Frame %d · %s", id, name)
	return view{title: title, body: g.Group{
		heading(title),
		card("reception", "Reception", nil, facts(
			fact("Heard", details(exactly(found.Time), ago(found.Time, time.Now()))),
			fact("Arrived", details(exactly(found.Received))),
			fact("Satellite", link(satelliteAddress(frame.NORAD), name)),
			fact("Station", link(stationAddress(frame.Station), distinct(frame.Station))),
			fact("Position", text(position(frame.Latitude, frame.Longitude))),
			g.If(angles != nil, fact("Direction", text(capital(strings.Join(angles, ", "))))),
			g.Iff(frame.Frequency != nil, func() g.Node {
				return fact("Frequency",
					text(megahertz(*frame.Frequency, 6)))
			}),
			g.Iff(frame.Port != nil, func() g.Node { return fact("TNC port", text(strconv.Itoa(*frame.Port))) }),
			g.If(frame.Version != "", fact("Software", text(frame.Version))))),
		contentCards(frame.Data, s.Decoder(frame.NORAD)),
	}}, nil
}
