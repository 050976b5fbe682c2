package web

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
)

// problems says what is wrong and what to do, with a button where the page can do it.
func (s *stationSite) problems(r *http.Request, report *status.Report, now time.Time) g.Node {
	return g.Group{
		g.If(len(report.ProblemDetails) > 0, h.Section(h.Class("notice warn problems"), h.ID("problems"),
			h.H2(text("Needs your attention")),
			h.Ul(g.Map(report.ProblemDetails, func(p status.Problem) g.Node {
				return h.Li(
					h.Div(h.P(h.Strong(text(capital(p.Text))), text(" "),
						g.If(now.Sub(p.Since.Time) > time.Minute && !p.Since.IsZero(),
							details("for "+display.Span(now.Sub(p.Since.Time))))),
						h.P(advice(cmp.Or(pageActions[p.Code], capital(p.Action))))),
					s.remedy(r, p))
			})))),
		g.Map(report.Likely, func(guess intake.Guess) g.Node {
			return div("notice accent guess", h.P(h.Strong(text("Likely: ")), advice(guess.Advice)))
		}),
	}
}

// pageActions replace the advice to type commands, where the page's buttons do the same.
var pageActions = map[string]string{
	"frames_rejected":  "Each frame has the server's words. Once the cause is mended, retry them.",
	"frames_failing":   "Each frame has the server's words. Tell its operator, or drop those frames.",
	"held_implausible": heldAction, "held_ambiguous": heldAction, "held_directory": heldAction,
}

const heldAction = "Each frame says why. Give them a satellite, or drop them. " +
	"If the config is the cause, mend and reload it too, or the next frame is held again."

func (s *stationSite) remedy(r *http.Request, p status.Problem) g.Node {
	see := func(state string) g.Node {
		destination := choose(strings.HasPrefix(p.Code, "held_"), "", p.Subject)
		return button(at("frames", "state", state, "destination", destination), "See the frames")
	}
	retry := button(at("confirm/retry", "destination", p.Subject), "Retry…")
	reload := s.actionButton(r, "api/reload", "Reload the config")
	switch p.Code {
	case "held_implausible", "held_ambiguous", "held_directory":
		return div("actions", see(strings.TrimPrefix(p.Code, "held_")))
	case "held_for_clock", "held_for_time", "held_from_boot":
		return div("actions", see(string(queue.HoldClock)))
	case "passes_missed":
		return div("actions", button(at("passes", "outcome", string(passes.Missed), "source", p.Subject),
			"See the passes"))
	case "frames_rejected":
		return div("actions", see(string(queue.Rejected)), retry)
	case "frames_failing", "destination_removed":
		return div("actions", see(string(queue.Waiting)))
	case "destination_misconfigured":
		return div("actions", reload, retry)
	case "reload_failed", "id_outdated", "entry_unfit", "satellite_unmatchable":
		return div("actions", reload)
	}
	return nil
}

func tile(name string, t tone, headline string, more ...g.Node) g.Node {
	return h.Section(h.Class("tile "+string(t)), h.H2(text(name)),
		h.P(h.Class("headline"), h.Span(h.Class("dot")), text(headline)), g.Group(more))
}

// trouble gives an error, and advice unless the error brings its own in the form "cause; fix".
func trouble(what, failure, fix string) g.Node {
	return g.If(failure != "", h.P(advice(what+failure+choose(strings.Contains(failure, "; "), "", "; "+fix))))
}

func (s *stationSite) tiles(r *http.Request, report *status.Report, totals queue.Totals, now time.Time) g.Node {
	return div("tiles", h.ID("tiles"),
		g.Map(report.Sources, func(source status.Source) g.Node { return sourceTile(&source, now) }),
		lastFrameTile(report, totals, now),
		g.Map(report.Destinations, func(d status.Destination) g.Node { return destinationTile(&d, now) }),
		s.stationTile(r, report, now))
}

func sourceTile(s *status.Source, now time.Time) g.Node {
	t, headline := good, "Connected"
	if !s.Connected {
		t, headline = choose(s.Intermittent, quiet, bad), "Not connected"
	}
	if t != bad && s.RigError+s.RotatorError != "" {
		t = warn
	}
	return tile("Source · "+s.Name, t, headline,
		details(s.Address, choose(s.Since.IsZero(), "", "for "+display.Span(max(0, now.Sub(s.Since.Time)))),
			choose(s.Damaged > 0, count(s.Damaged, "damaged frame"), "")),
		trouble("Rig: ", s.RigError, "check that rigctld runs, and the rig is on"),
		trouble("Rotator: ", s.RotatorError, "check that rotctld runs, and the rotator is on"))
}

// lastFrameTile goes by satellites alone. Local traffic shows that the modem works, and no more.
func lastFrameTile(report *status.Report, totals queue.Totals, now time.Time) g.Node {
	held := 0
	for _, n := range report.Held {
		held += n
	}
	heldLink := g.If(held > 0, h.P(link(at("frames", "state", string(queue.Held)), count(held, "other frame")+" held")))
	if len(totals.Satellites) == 0 {
		return tile("Last satellite frame", quiet, "None yet", heldLink)
	}
	last := totals.Satellites[0]
	return tile("Last satellite frame", choose(now.Sub(last.Last) < day, good, quiet), ago(last.Last, now),
		details(last.Name, moment(last.Last, now)), heldLink)
}

// Any other state is a bad one.
var (
	destinationTones = map[forward.State]tone{
		forward.StateIdle: quiet, forward.StateDelivering: good, forward.StateUnavailable: warn,
	}
	reporterHeadlines = map[forward.State]string{
		forward.StateIdle: "Nothing sent yet", status.Unconfirmed: "Sent, unconfirmed",
	}
)

var destinationFixes = map[forward.State]string{
	forward.StateUnavailable:   "no frame is lost, and sidsd keeps trying. If it lasts, check the network and the url",
	forward.StateMisconfigured: "check its url and its token",
	forward.StateRejecting:     "mend what it names, or ask its operator",
}

func destinationTile(d *status.Destination, now time.Time) g.Node {
	name := "Destination · " + d.Name
	if d.Reports != nil { // PSK Reporter acknowledges nothing, so it is never green.
		headline := reporterHeadlines[d.State]
		return tile(name, choose(headline == "", warn, quiet), cmp.Or(headline, "Cannot send"),
			details(count(d.Reports.Sent, "report")+" sent", digits(d.Reports.Waiting)+" waiting",
				choose(d.Reports.Dropped > 0, digits(d.Reports.Dropped)+" dropped", "")),
			g.If(headline == "", trouble("", d.LastError, "check the network and the address")))
	}
	t := cmp.Or(destinationTones[d.State], bad)
	owed := d.Waiting+d.Rejected > 0
	return tile(name, t, choose(d.State == forward.StateIdle && !owed, "Nothing to send", capital(string(d.State))),
		details(digits(d.Waiting)+" waiting", choose(d.Rejected > 0, digits(d.Rejected)+" rejected", ""),
			choose(d.Delivered > 0, digits(d.Delivered)+" sent since the start", ""),
			choose(d.NextTry.After(now), "next try in "+display.Span(d.NextTry.Sub(now)), "")),
		g.If(t == warn || t == bad, trouble("Its last answer: ", d.LastError,
			cmp.Or(destinationFixes[d.State], "the frames are kept"))),
		g.If(t != good && owed && d.State != status.Removed,
			div("actions", button(at("confirm/retry", "destination", d.Name), "Retry…"))))
}

// stationTile has what seldom changes. Whatever is wrong with it is among the problems too.
func (s *stationSite) stationTile(r *http.Request, report *status.Report, now time.Time) g.Node {
	parts := []string{choose(report.Clock.Trusted, "clock trusted", "frames are held until it is synchronised")}
	if d := report.Directory; d != nil {
		parts = append(parts, count(d.Satellites, "satellite")+" listed",
			choose(d.Discover, "listening for "+digits(d.Identifiable), ""))
	}
	if k := report.KISSServer; k != nil {
		parts = append(parts, choose(k.Error == "", count(k.Clients, "KISS client")+" on "+k.Address,
			"KISS server not listening"))
	}
	headline := "Up for " + display.Span(max(0, now.Sub(cmp.Or(report.Started.Time, now))))
	return tile("Station", choose(report.Clock.Trusted, good, bad),
		choose(report.Clock.Trusted, headline, "Clock not trusted"),
		details(parts...), div("actions", s.actionButton(r, "api/reload", "Reload the config")))
}
