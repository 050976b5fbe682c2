package web

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
)

// upcoming is what the overview shows of the passes to come.
type upcoming struct {
	list g.Node
	soon []passes.Past // for the timeline
}

// nextPasses takes the schedule if a source follows one. Otherwise it predicts the satellites
// that are in the config or were heard, or until there is one, all that could be.
func (s *stationSite) nextPasses(report *status.Report, totals queue.Totals, now time.Time) (next upcoming) {
	note := func(p passes.Past) {
		if p.Outcome = planned; p.Start.After(now) && p.End.Before(now.Add(timelineAhead)) {
			next.soon = append(next.soon, p)
		}
	}
	var plan []passes.Entry
	for _, source := range report.Sources {
		if source.Follow != nil {
			plan = append(plan, source.Follow.Plan...)
		}
	}
	if len(plan) > 0 {
		slices.SortStableFunc(plan, func(a, b passes.Entry) int { return a.Start.Compare(b.Start.Time) })
		for _, e := range plan {
			note(passes.Past{Source: e.Source, NORAD: e.NORAD, Name: e.Name, Start: e.Start, End: e.End,
				MaxElevation: e.MaxElevation})
		}
		plan = plan[:min(len(plan), overviewRows)]
		next.list = rows(plan, func(e passes.Entry) row { return s.planRow(e, now) }, nil)
		return next
	}
	var ids []int
	for _, satellite := range totals.Satellites {
		ids = append(ids, satellite.NORAD)
	}
	c := s.station.Catalog()
	satellites := c.ConfiguredOrHeard(ids)
	if len(satellites) == 0 {
		satellites = c.Discoverable()
	}
	predicted := s.station.Forecast().Next(c, satellites, now, overviewRows)
	for _, p := range predicted {
		for i := range c.Config.Sources {
			source := &c.Config.Sources[i]
			if source.Follow == nil && !p.LOS.IsZero() && p.Satellite.AudibleOn(source) {
				note(passes.Past{
					Source: source.Name, NORAD: p.Satellite.NORAD, Name: p.Satellite.Name,
					Start: display.Time{Time: p.AOS}, End: display.Time{Time: p.LOS},
					MaxElevation: float64(p.MaxElevation),
				})
			}
		}
	}
	next.list = nextRows(predicted, now, choose(len(c.WithOrbits(satellites, now)) > 0,
		empty("None within a day", "No satellite that this station listens for rises here in that time."),
		empty("No usable orbital elements", "Name a current file or a URL under “elements” in the config.")))
	return next
}

func (s *stationSite) planRow(e passes.Entry, now time.Time) row {
	return row{
		address: satelliteAddress(e.NORAD), name: e.Name,
		aside: choose(e.Start.After(now), text("in "+display.Span(e.Start.Sub(now))),
			badge(accent, "until "+hourAndMinute(e.End.Time))),
		below: details(hourAndMinute(e.Start.Time)+"–"+hourAndMinute(e.End.Time), "peak "+degrees(e.MaxElevation),
			megahertz(e.Downlink, 3), strings.Trim(config.Signal{Mode: e.Mode, Baud: e.Baud}.Cell(), "-"),
			choose(e.Steering == "plain", "", string(e.Steering)), s.sourceIfSeveral(e.Source)),
	}
}

// choosePass takes one that is followed, or else another under way, or else the last that was heard,
// or else the last. Among several under way, the one with the most frames goes first.
func choosePass(report *status.Report, stored []passes.Pass, now time.Time) (best *passes.Pass) {
	followed := map[int64]bool{}
	for _, source := range report.Sources {
		if source.Follow != nil {
			for _, channel := range source.Follow.Channels {
				followed[channel.Pass] = true
			}
		}
	}
	merit := func(p *passes.Pass) []int {
		if p.End.After(now) {
			return []int{choose(followed[p.ID], 2, 1), p.Frames}
		}
		return []int{0, min(p.Frames, 1)}
	}
	for i := range stored {
		if best == nil || slices.Compare(merit(&stored[i]), merit(best)) >= 0 {
			best = &stored[i]
		}
	}
	return best
}

// currentCard shows what is followed now, and the pass that matters most.
func (s *stationSite) currentCard(
	r *http.Request, report *status.Report, stored []passes.Pass, now time.Time,
) (g.Node, error) {
	following := g.Map(report.Sources, func(source status.Source) g.Node {
		return g.Iff(source.Follow != nil, func() g.Node { return s.following(r, &source, now) })
	})
	pass := choosePass(report, stored, now)
	if pass == nil {
		return card("now", "Now", nil, following,
			empty("No pass to draw yet", "The sky plot and the Doppler curve appear when a satellite rises.")), nil
	}
	frames, err := s.passFrames(pass)
	title := choose(pass.End.After(now), "Now passing: ", choose(pass.Frames > 0, "Last pass heard: ", "Last pass: "))
	return card("now", title+pass.Name, link(passAddress(pass.ID),
		dotted(stretch(pass.Start, pass.End, now), "peak "+degrees(pass.MaxElevation), count(pass.Frames, "frame"))),
		following, newCourse(pass, frames, now).draw()), err
}

// following says what a source is doing about the passes, and how well.
func (s *stationSite) following(r *http.Request, source *status.Source, now time.Time) g.Node {
	f := source.Follow
	t, state, doing := quiet, capital(f.State), "working out the passes"
	switch {
	case s.report().FollowingPaused:
		t, state, doing = warn, "Paused", "nothing is tuned, steered or started"
	case f.State == passes.NoClock:
		t, state, doing = bad, "No clock", "nothing moves until the clock is synchronised"
	case f.State != passes.Following && f.State != passes.Waiting:
	case len(f.Plan) == 0:
		doing = "no pass within a day; " + passes.NothingToFollow
	case f.State == passes.Waiting:
		doing = f.Plan[0].Name + " in " + display.Span(max(0, f.Plan[0].Start.Sub(now)))
	default:
		t, doing = accent, f.Plan[0].Name+" for "+display.Span(max(0, f.Plan[0].End.Sub(now)))+" more"
	}
	return div("following",
		div("doing", h.P(badge(t, state), text(" "), h.Strong(text(dotted(s.sourceIfSeveral(source.Name), doing)))),
			choose(state == "Paused", s.actionButton(r, "api/follow/resume", "Resume"),
				s.actionButton(r, "api/follow/pause", "Pause"))),
		instruments(f))
}

// instruments say where each is, where it should be, and how far that is.
func instruments(f *status.Follow) g.Node {
	var entries g.Group
	if rig := f.Rig; rig != nil {
		var off g.Node
		if rig.Transmitting {
			off = badge(warn, "transmitting")
		} else if rig.Error != nil {
			hertz := int64(max(*rig.Error, -*rig.Error))
			off = badge(choose(hertz > 1000, warn, good), digits(hertz)+" Hz off")
		}
		entries = append(entries, fact("Rig",
			details(megahertz(rig.Frequency, 5), choose(rig.Wanted != 0, "should be "+megahertz(rig.Wanted, 5), "")),
			off))
	}
	if a := f.Antenna; a != nil {
		entries = append(entries, fact("Antenna", details(direction(a.Azimuth, a.Elevation)),
			g.Iff(a.Error != nil, func() g.Node {
				return badge(choose(*a.Error > 10, warn, good), fmt.Sprintf("%.1f° off", *a.Error))
			})))
	}
	if !f.CommandSince.IsZero() || f.CommandError != "" {
		entries = append(entries, fact("Command",
			details(f.CommandError), choose(f.CommandError == "", badge(good, "running"), badge(bad, "failed"))))
	}
	for _, channel := range f.Channels {
		if !channel.Confirmed && channel.Lapse != intake.EarlierPass {
			entries = append(entries, fact("Not confirmed",
				text(fmt.Sprintf("by its %s, so frames with no sender are held", channel.Lapse))))
		}
	}
	return g.If(len(entries) > 0, facts(entries))
}
