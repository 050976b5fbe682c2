package web

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/api"
)

// mostAtOnce bounds what a question has to read. The command line has no such limit.
const mostAtOnce = 2000

// A question is asked before frames are sent or deleted.
type question struct {
	form   *form
	filter queue.Filter
	frames []queue.Record
	more   bool // the filter may select others
}

// frameActions offers what can be done with the frames that some parameters select, which are all in one state.
func frameActions(state queue.State, parameters ...string) g.Node {
	offer := func(action, words string) g.Node { return button(at("confirm/"+action, parameters...), words) }
	switch state {
	case queue.Held:
		return div("actions", offer("assign", "Give a satellite…"), offer("drop", "Drop…"))
	case queue.Waiting, queue.Rejected:
		return div("actions", offer("retry", "Retry…"), offer("drop", "Drop…"))
	default:
		return nil
	}
}

func (s *stationSite) confirm(r *http.Request) (view, error) {
	q := &question{form: formOf(r)}
	q.filter = q.form.frameFilter()
	action := r.PathValue("action")
	allowed := map[string][]queue.State{
		"retry": {queue.Waiting, queue.Rejected}, "drop": {queue.Waiting, queue.Rejected, queue.Held},
		"assign": {queue.Held},
	}[action]
	switch {
	case allowed == nil:
		return view{}, missing("There is no such action.")
	case q.form.mistake != nil:
		return view{}, q.form.mistake
	case !s.loggedIn(r):
		return loginView(http.StatusOK, "Log in first", "Anyone may look at this station. To act on it, you log in."),
			nil
	case action == "retry" && len(q.form.values) == 1 && q.filter.Destination != "":
		return s.askRetryAll(q.filter.Destination), nil
	case len(q.filter.States) != 1 || !slices.Contains(allowed, q.filter.States[0]):
		return view{}, api.Refuse("state", fmt.Sprintf("for this action, write one of %v", allowed))
	}
	var err error
	if q.frames, q.more, err = s.browseUpTo(q.filter, mostAtOnce); err != nil {
		return view{}, err
	}
	switch {
	case len(q.frames) == 0 && q.more:
		return questionView("None found yet", para("",
			"None of the oldest frames fits. Set From, to look further on.")), nil
	case len(q.frames) == 0:
		return nothingToDo(), nil
	case action == "assign":
		return s.askAssign(r, q), nil
	case action == "retry":
		return q.ask("Send "+q.what()+" again now?", "api/queue/retry", accent, "Retry "+q.number(), nil), nil
	}
	consequence := "This cannot be undone. "
	if q.filter.Destination != "" {
		consequence += "They will not go to " + q.filter.Destination + ", and stay in the history."
	} else {
		consequence += "A frame that has gone nowhere else is deleted."
	}
	return q.ask("Drop "+q.what()+"?", "api/queue/drop", bad, "Drop "+q.number(), para("", consequence)), nil
}

// browseUpTo returns the first frames of a filter, at a bounded cost, and whether there may be more.
func (s *stationSite) browseUpTo(filter queue.Filter, most int) (frames []queue.Record, more bool, err error) {
	const fullPage = 200 // Fewer mean a filter that finds little, or frames that are very large.
	var place queue.Bookmark
	for {
		var page []queue.Record
		page, place, err = s.station.Queue().Browse(filter, place, most-len(frames))
		if frames = append(frames, page...); err != nil || place.ID == 0 || len(frames) == most ||
			len(page) < fullPage {
			return frames, place.ID != 0, err
		}
	}
}

func nothingToDo() view {
	return questionView("Nothing to do", para("", "No frame is in that state any more."),
		h.P(link("frames", "See the frames")))
}

func questionView(title string, body ...g.Node) view {
	return view{title: title, still: true, body: g.Group{
		heading(title), h.Section(h.Class("card"), h.ID("question"), div("pad", body...)),
	}}
}

func (q *question) number() string { return count(len(q.frames), "frame") }
func (q *question) what() string   { return count(len(q.frames), string(q.filter.States[0])+" frame") }

func (q *question) ask(title, route string, t tone, yes string, more g.Node, fields ...g.Node) view {
	ids := make([]string, len(q.frames))
	for i := range q.frames {
		ids[i] = idText(q.frames[i].ID)
	}
	return questionView(title, q.summary(), more, answerForm(route, t, yes, g.Group(fields),
		hidden("ids", strings.Join(ids, " ")), hidden("state", string(q.filter.States[0])), q.form.keep("destination")))
}

func answerForm(route string, t tone, yes string, fields ...g.Node) g.Node {
	return h.Form(h.Class("actions"), h.Method("post"), h.Action(route), g.Group(fields),
		h.Button(h.Class(string(t)), text(yes)), button("frames", "Cancel"))
}

// summary says whose the frames are, so that local traffic is not taken for a satellite's.
func (q *question) summary() g.Node {
	const mostKinds = 12
	counts := map[string]int{}
	for i := range q.frames {
		counts["from "+cmp.Or(q.frames[i].Satellite, frameview.Sender(q.frames[i].Data), "no callsign")]++
	}
	var kinds []string
	for _, kind := range slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b))
	}) {
		kinds = append(kinds, digits(counts[kind])+" "+kind)
	}
	if len(kinds) > mostKinds {
		kinds = append(kinds[:mostKinds], "and others")
	}
	first, last := dateAndTime(q.frames[0].Time), dateAndTime(q.frames[len(q.frames)-1].Time)
	return g.Group{
		para("", strings.Join(kinds, ", ")+"."),
		para("muted", choose(first == last, "Heard at "+first, "Heard from "+first+" to "+last)+" UTC."),
		g.If(q.more, h.P(h.Class("muted"), advice(`These are the oldest, and there may be more. `+
			`Repeat this for the rest, or take all at once with "sidsd queue".`))),
	}
}

// askRetryAll takes its number from the queue's totals, so a backlog of any length is one question.
func (s *stationSite) askRetryAll(name string) view {
	s.reports.forget()
	d := s.report().Destination(name)
	if d == nil || d.Waiting+d.Rejected == 0 {
		return nothingToDo()
	}
	frames := count(d.Waiting+d.Rejected, "frame")
	return questionView("Send "+frames+" to "+name+" now?",
		para("", digits(d.Waiting)+" waiting, "+digits(d.Rejected)+" rejected. None that was delivered goes again."),
		answerForm("api/queue/retry", accent, "Retry "+frames, hidden("destination", name)))
}

// askAssign asks for the satellite first, so that the question can say where the frames will go.
func (s *stationSite) askAssign(r *http.Request, q *question) view {
	if q.form.text("rules") != "" {
		return q.ask("Judge "+q.what()+" again?", "api/queue/assign", accent, "Judge "+q.number(),
			para("", "Each that the config in use now gives a satellite is sent. "+
				"If you have mended the config, reload it first."))
	}
	if name := q.form.text("satellite"); name != "" {
		satellite, err := s.station.Rules().Find(name)
		if err == nil {
			fate := "They go to " + strings.Join(satellite.ForwardTo, ", ") + ", and cannot be called back."
			return q.ask("Send "+q.what()+" as "+satellite.Name+"?", "api/queue/assign", accent, "Send "+q.number(),
				para("", choose(len(satellite.ForwardTo) > 0, fate, "It has no destination, so they are only stored.")),
				hidden("satellite", idText(satellite.NORAD)))
		}
		q.form.refuse("Satellite", err.Error())
	}
	heard, _ := s.station.Queue().SatellitesHeard() // They are only suggestions.
	v := questionView("Which satellite sent "+q.what()+"?", q.summary(),
		q.form.filters(ownPath(r), "Next", q.form.keep(frameParameters...),
			h.Label(span("muted", "Name or NORAD id"), h.Input(h.Name("satellite"), h.Value(q.form.text("satellite")),
				h.List("known"), h.Required(), h.AutoComplete("off"))),
			h.DataList(h.ID("known"), g.Map(s.station.Catalog().ConfiguredOrHeard(heard),
				func(known *catalog.Satellite) g.Node {
					return h.Option(h.Value(known.Name))
				}))),
		h.P(text("Or, after a change of the config, "),
			link(changed(r, "rules", "1", "satellite", ""), "let its rules decide"), text(".")))
	v.code = q.form.code()
	return v
}
