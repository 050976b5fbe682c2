package web

import (
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/receiver/store"
)

func (s *receiverSite) satelliteRows(satellites []store.SatelliteCount, now time.Time, none g.Node) g.Node {
	var most int64
	for _, count := range satellites {
		most = max(most, count.Frames)
	}
	return rows(satellites, func(c store.SatelliteCount) row {
		return row{
			address: satelliteAddress(c.NORAD), name: s.satelliteName(c.NORAD), aside: text(count(c.Frames, "frame")),
			below: details(choose(s.Names[c.NORAD] == "", "", idText(c.NORAD)), "heard "+ago(c.Last, now)),
			note:  meter(c.Frames, most),
		}
	}, none)
}

// search finds satellites by a part of their name, or the start of their id.
func (s *receiverSite) search(typed string) store.SatelliteSearch {
	search := store.SatelliteSearch{Narrow: typed != ""}
	if id, err := strconv.ParseInt(strings.TrimPrefix(strings.ToUpper(typed), "NORAD "), 10, 32); err == nil && id > 0 {
		search.Prefix = int(id)
	}
	for norad, name := range s.Names {
		if search.Narrow && strings.Contains(strings.ToLower(name), strings.ToLower(typed)) {
			search.IDs = append(search.IDs, norad)
		}
	}
	return search
}

func (s *receiverSite) satelliteList(r *http.Request) (view, error) {
	f := formOf(r)
	ranking, page := f.ranking()
	found, total, err := s.db.Satellites(r.Context(), s.search(f.text("q")), ranking)
	return view{title: "Satellites", code: f.code(), body: g.Group{
		heading("Satellites", span("muted", count(total, "satellite"))),
		h.Section(h.Class("card"), h.ID("satellites"),
			f.filters("satellites", "Search", f.input("Name or NORAD id", "q", ""), f.sortMenu()),
			s.satelliteRows(found, time.Now(),
				empty("No satellite found", "A satellite is listed once a frame of it has come.")),
			numberedPager(r, page, total)),
	}}, err
}

// satellitePage also serves one that has no frames yet, since before a launch stations need its lines.
func (s *receiverSite) satellitePage(r *http.Request) (view, error) {
	id, err := pathID(r, "satellite", 32)
	if err != nil {
		return view{}, err
	}
	norad, now := s.db.Aliases().Final(int(id)), time.Now()
	if norad != int(id) {
		return view{}, moved(withValues(satelliteAddress(norad), r.URL.Query(), nil))
	}
	sum, err := s.summarise(r.Context(), norad, now)
	if err != nil {
		return view{}, err
	}
	name, ids := s.satelliteName(norad), []string{choose(s.Names[norad] == "", "", fmt.Sprint("NORAD ", norad))}
	for _, temporary := range s.db.Aliases().IDs(norad)[1:] {
		ids = append(ids, fmt.Sprint("was ", temporary))
	}
	top, forward := heading(name, details(ids...)), s.forwardCard(r, norad, sum.frames)
	if sum.stats.Frames == 0 {
		return view{title: name, body: g.Group{
			top, h.Section(h.Class("card"), empty("No frames yet", "They appear here as they arrive.")), forward,
		}}, nil
	}
	telemetry, err := readTelemetry(r, s.telemetry, norad)
	if err != nil {
		return view{}, err
	}
	return telemetry.in(view{title: name, body: g.Group{
		top, sum.totals(now, nil), telemetry, sum.stations(norad, now),
		div("columns even",
			card("frames", "Last arrivals", link(at("frames", "norad", idText(norad)), "All frames"),
				s.frameRows(sum.frames, now, nil)),
			div("stack", forward, exportCard("norad", idText(norad)))),
	}}), nil
}

var notInName = regexp.MustCompile(`[^a-z0-9]+`)

// forwardCard has the lines that make a station send a satellite's frames here.
func (s *receiverSite) forwardCard(r *http.Request, norad int, recent []store.Frame) g.Node {
	name := s.satelliteName(norad)
	destination := strings.Trim(notInName.ReplaceAllString(strings.ToLower(name), "-")+"-team", "-")
	lines := g.Group{g.Text("destinations:\n  - name: " + destination + "\n    url: "), submitAddress(r)}
	if s.NeedsToken {
		lines = append(lines, g.Text("\n    token_file: "+destination+".token"))
	}
	lines = append(lines, g.Textf("\nsatellites:\n  - name: %q\n    norad: %d\n", visible(name), norad))
	callsign := commonSender(recent)
	if callsign != "" {
		lines = append(lines, g.Textf("    match: {callsign: %q}\n", callsign))
	}
	return card("forward", "Forward it here", nil, div("pad",
		para("", "At a station that runs sidsd, add these entries to the config, and reload."),
		h.Pre(lines),
		g.If(s.NeedsToken, para("muted", "Ask the operator for a token, and put it in that file beside the config.")),
		para("muted", choose(callsign != "", "The callsign is that of the last frames here. ",
			"Unless the station's directory knows its callsign, the entry also needs a match or a downlink. ")+
			"A destination gets every satellite whose forward_to does not leave it out.")))
}

// commonSender returns the callsign that some frames share, or "" if they are few or do not agree.
func commonSender(frames []store.Frame) (callsign string) {
	for i := range frames {
		own, _, _ := strings.Cut(frameview.Sender(frames[i].Data), "-")
		if i > 0 && own != callsign {
			return ""
		}
		callsign = own
	}
	return choose(len(frames) >= topRows && plainCallsign.MatchString(callsign), callsign, "")
}
