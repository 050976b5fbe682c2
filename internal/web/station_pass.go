package web

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"os"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/telemetry/history"
	"github.com/sidsd/sidsd/internal/telemetry/plot"
)

// mostMarks is how many of a pass's frames are drawn. More would hide each other.
const mostMarks = 300

var outcomeMeanings = map[passes.Outcome]string{
	passes.Undecoded: "The satellite's signal was seen, and no frame came.",
	passes.Silent:    "The station was in order, and nothing came.",
	passes.Missed:    "For over half of the pass, the station could not have heard.",
}

func (s *stationSite) storedPass(id int64) (*passes.Pass, error) {
	for stored, err := range s.station.Queue().Passes(queue.Filter{Pass: id}) {
		return new(passes.FromQueue(stored)), err
	}
	return nil, missing("This pass is not stored. It may be older than the history.")
}

// passFrames returns at most about mostMarks of a pass's frames. If it has more, they are from all along it.
func (s *stationSite) passFrames(pass *passes.Pass) (frames []queue.Record, err error) {
	const parts = 20
	filter := pass.FrameFilter()
	if pass.Frames <= mostMarks {
		frames, _, err = s.browseUpTo(filter, mostMarks)
		return frames, err
	}
	for i := range time.Duration(parts) {
		part := pass.End.Sub(pass.Start) / parts
		filter.Since, filter.Until = pass.Start.Add(i*part), pass.Start.Add((i+1)*part)
		some, _, err := s.station.Queue().Browse(filter, queue.Bookmark{}, mostMarks/parts)
		if err != nil {
			return nil, err
		}
		frames = append(frames, some...)
	}
	return frames, nil
}

func (s *stationSite) passPage(r *http.Request) (view, error) {
	const framesListed = 10
	id, err := pathID(r, "pass", 64)
	if err != nil {
		return view{}, err
	}
	pass, err := s.storedPass(id)
	if err != nil {
		return view{}, err
	}
	frames, err := s.passFrames(pass)
	latest, latestErr := s.latestFrames(pass.FrameFilter(), framesListed)
	now := s.now()
	p := shown(pass, now)
	title := pass.Name + " · " + pass.Start.UTC().Format("2006-01-02 15:04")
	verdict := strings.TrimSpace(outcomeMeanings[p.Outcome] + " " + capital(p.Advice))
	return view{title: "Pass of " + title, body: g.Group{
		heading(title, outcomeBadge(p)),
		g.If(verdict != "", notice("outcome", outcomeTones[p.Outcome], h.P(advice(verdict)))),
		div("columns",
			card("track", "Track", nil, newCourse(pass, frames, now).draw()),
			card("facts", "Pass", nil, passFacts(pass, p))),
		s.signalCard(pass, frames),
		g.If(len(latest) > 0, card("frames", "Frames",
			link(at("frames", "pass", idText(id)), "All "+count(p.Frames, "frame")),
			s.frameRows(latest, now, nil))),
	}}, errors.Join(err, latestErr)
}

func passFacts(pass *passes.Pass, p passes.Past) g.Node {
	return facts(
		fact("Satellite", link(satelliteAddress(p.NORAD), p.Name)),
		fact("Outcome", text(capital(string(p.Outcome)))),
		fact("Time", details(hourAndMinute(pass.Start)+"–"+hourAndMinute(pass.End)+" UTC",
			display.Span(pass.End.Sub(pass.Start)))),
		fact("Peak", text(degrees(p.MaxElevation))),
		fact("Source", details(p.Source, choose(pass.Followed, "followed", ""))),
		g.If(pass.Downlink != 0, fact("Downlink",
			details(megahertz(pass.Downlink, 4), strings.Trim(pass.Signal.Cell(), "-")))),
		fact("Frames", text(digits(p.Frames))),
		g.Iff(p.SNR != nil, func() g.Node { return fact("Best signal", text(strength(*p.SNR))) }),
		g.Iff(p.Offset != nil, func() g.Node {
			return fact("Offset",
				text(fmt.Sprintf("%+d Hz from the prediction", *p.Offset)))
		}))
}

func (s *stationSite) waterfallPath(pass int64) string {
	return statefolder.Folder(s.station.Catalog().Config.StateDir).Waterfall(pass)
}

// signalCard is for a pass that an SDR listened to.
func (s *stationSite) signalCard(pass *passes.Pass, frames []queue.Record) g.Node {
	signal := history.Series{Step: 1}
	signal.Unit = "dB-Hz"
	for i := range frames {
		if snr := intake.Stored(&frames[i]).SNR; snr != 0 {
			snr = math.Round(snr*10) / 10
			signal.Points = append(signal.Points,
				history.Point{Time: display.Time{Time: frames[i].Time}, Value: snr, Min: snr, Max: snr})
		}
	}
	var parts g.Group
	if _, err := os.Stat(s.waterfallPath(pass.ID)); err == nil {
		parts = append(parts, card("waterfall", "Waterfall", span("muted", "48 kHz wide, with Doppler taken out"),
			h.Figure(h.Class("hearing"),
				drawWaterfall(passAddress(pass.ID)+"/waterfall.png"),
				h.FigCaption(text("Time runs down from "+hourAndMinute(pass.Start)+
					". The middle is the predicted frequency.")))))
	}
	if len(signal.Points) > 0 {
		parts = append(parts, card("signal", "Signal", nil,
			drawSeries("Each frame's strength", &signal, plot.TimeScale(pass.Start, pass.End, 6), false)))
	}
	return choose[g.Node](len(parts) == 2, div("columns even", parts), parts)
}

func (s *stationSite) waterfall(w http.ResponseWriter, r *http.Request) {
	id, err := pathID(r, "pass", 64)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	http.ServeFile(w, r, s.waterfallPath(id))
}
