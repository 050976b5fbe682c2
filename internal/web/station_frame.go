package web

import (
	"cmp"
	"fmt"
	"net/http"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake/frameview"
)

func (s *stationSite) framePage(r *http.Request) (view, error) {
	id, err := pathID(r, "frame", 64)
	if err != nil {
		return view{}, err
	}
	found, err := s.latestFrames(queue.Filter{IDs: []int64{id}}, 1)
	if err != nil {
		return view{}, err
	}
	if len(found) == 0 {
		return view{}, missing(fmt.Sprintf("Frame %d is not stored. It was dropped, or is too old.", id))
	}
	attempts, err := s.station.Queue().LastAttempts(id)
	frame := &found[0]
	title := fmt.Sprintf("Frame %d · %s", id, senderOf(frame))
	return view{title: title, body: g.Group{
		heading(title, stateBadge(frame.State())),
		div("columns even",
			card("reception", "Reception", nil, receptionFacts(frame, s.now())),
			card("fate", "What became of it", nil, fate(frame, attempts),
				frameActions(frame.State(), "id", idText(id), "state", string(frame.State())))),
		contentCards(frame.Data, s.station.Decoder(frame.NORAD)),
	}}, err
}

func receptionFacts(record *queue.Record, now time.Time) g.Node {
	frame := frameview.New(record)
	return facts(
		fact("Heard", details(exactly(record.Time),
			choose(frame.Approximate, "approximate", ""), ago(record.Time, now))),
		g.If(frame.Satellite != "", fact("Satellite", link(satelliteAddress(frame.NORAD), frame.Satellite))),
		g.If(frame.Pass != 0, fact("Pass", link(passAddress(frame.Pass), "The pass that it was heard in"))),
		fact(choose(frame.Replayed, "Replayed from", "Source"),
			text(fmt.Sprintf("%s, port %d", frame.Source, frame.Port))),
		g.Iff(frame.Azimuth != nil, func() g.Node {
			return fact("Direction",
				text(capital(direction(*frame.Azimuth, *frame.Elevation))))
		}),
		g.If(frame.Frequency != 0, fact("Frequency", details(megahertz(frame.Frequency, 6), frame.FrequencySource))),
		g.If(frame.SNR != 0, fact("Signal", text(strength(frame.SNR)))),
		g.If(frame.Warning != "", fact("Warning", text(frame.Warning))))
}

func strength(snr float64) string { return fmt.Sprintf("%.0f dB-Hz", snr) }

func fate(frame *queue.Record, attempts map[string]queue.Attempt) g.Node {
	if frame.Held != "" {
		return facts(fact("Held", text(capital(string(frame.Held))+": "+frame.Detail)),
			fact("To release it", h.P(advice(capital(frameview.Release(frame))))))
	}
	if len(frame.Deliveries) == 0 {
		return para("pad", "It is stored only: its satellite has no destination.")
	}
	return facts(g.Map(frame.Deliveries, func(d queue.Delivery) g.Node {
		last, tried := attempts[d.Destination]
		when := choose(d.State == queue.Delivered, "", "last tried ") + dateAndTime(last.Time) + " UTC"
		if d.State == queue.Delivered && !last.Time.IsZero() {
			last.Words = cmp.Or(last.Words, "OK")
		}
		return fact(d.Destination,
			h.P(stateBadge(d.State), text(" "),
				details(choose(last.Time.IsZero(), "", when),
					choose(tried, count(d.Attempts, "attempt"), "not tried yet"))),
			g.If(last.Words != "", h.Code(h.Class("block"), text(last.Words))))
	}))
}
