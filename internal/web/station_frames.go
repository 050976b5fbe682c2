package web

import (
	"cmp"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake"
)

// frameParameters are those that frameFilter reads.
var frameParameters = []string{"id", "norad", "state", "pass", "source", "destination", "from", "to"}

// labelled is the state, in an address, of all the frames that have a satellite.
const labelled = "labelled"

// stateOptions has the reasons for holding a frame beside the states, so that one menu serves.
func stateOptions() []option {
	options := []option{{"", "Any"}, {labelled, "Any but held"}}
	for _, state := range frameStates {
		options = append(options, option{string(state), capital(string(state))})
	}
	for _, reason := range intake.Holds {
		options = append(options, option{string(reason), "Held: " + string(reason)})
	}
	return options
}

func (f *form) frameFilter() queue.Filter {
	filter := queue.Filter{
		NORAD: f.norad(), Pass: f.number("pass", math.MaxInt64), Origin: f.text("source"),
		Destination: f.text("destination"),
	}
	filter.Since, filter.Until = f.span()
	if id := f.number("id", math.MaxInt64); id != 0 {
		filter.IDs = []int64{id}
	}
	var states []string
	for _, o := range stateOptions()[1:] {
		states = append(states, o.value)
	}
	switch state := oneOf(f, "state", states...); {
	case state == labelled:
		filter.States = []queue.State{queue.Delivered, queue.Waiting, queue.Rejected, queue.Stored}
	case slices.Contains(intake.Holds, queue.Hold(state)):
		filter.States, filter.Held = []queue.State{queue.Held}, queue.Hold(state)
	case state != "":
		filter.States = []queue.State{queue.State(state)}
	}
	return filter
}

func (f *form) bookmark() queue.Bookmark {
	b := parseBookmark(f.text("before"))
	if b.ID == 0 && f.text("before") != "" {
		f.refuse("before", "it is not a place in this list; leave it out")
	}
	return b
}

// parseBookmark reads a time in Unix milliseconds and an id. Anything else gives the zero one.
func parseBookmark(typed string) queue.Bookmark {
	var milliseconds, id int64
	if _, err := fmt.Sscanf(typed, "%d_%d", &milliseconds, &id); err != nil || id < 1 {
		return queue.Bookmark{}
	}
	return queue.Bookmark{Time: time.UnixMilli(milliseconds), ID: id}
}

func bookmarkText(b queue.Bookmark) string {
	return choose(b.ID == 0, "", fmt.Sprint(b.Time.UnixMilli(), "_", b.ID))
}

func (s *stationSite) frameList(r *http.Request) (view, error) {
	f, now := formOf(r), s.now()
	filter, after := f.frameFilter(), f.bookmark()
	filter.NewestFirst = true
	satellites, err := s.satelliteOptions()
	if err != nil {
		return view{}, err
	}
	var list g.Node
	if f.mistake == nil {
		frames, next, err := s.station.Queue().Browse(filter, after, perPage)
		if err != nil {
			return view{}, err
		}
		var parameters []string
		for _, name := range frameParameters {
			parameters = append(parameters, name, f.text(name))
		}
		none := choose(len(f.values) == 0, s.noFramesYet(), empty("No frame fits", "Widen the filters."))
		list = g.Group{
			g.Iff(len(filter.States) == 1 && len(frames) > 0,
				func() g.Node { return frameActions(filter.States[0], parameters...) }),
			s.frameRows(frames, now, choose(next.ID == 0, none, nil)),
			g.If(next.ID != 0 && len(frames) < perPage,
				para("muted pad", "Searched back to "+dateAndTime(next.Time)+". “Older” goes on from there.")),
			olderPager(r, bookmarkText(next)),
		}
	}
	report := s.report()
	sources, destinations := []option{{"", "Any"}}, []option{{"", "Any"}}
	for _, source := range report.Sources {
		sources = append(sources, option{source.Name, source.Name})
	}
	for _, d := range report.Destinations {
		if d.Reports == nil {
			destinations = append(destinations, option{d.Name, d.Name})
		}
	}
	title := strings.TrimSpace(choose(len(filter.States) == 1, capital(f.text("state"))+" frames", "Frames") +
		choose(filter.NORAD != 0, " of "+s.satelliteName(filter.NORAD, ""), ""))
	return view{title: title, code: f.code(), body: g.Group{
		heading(title, g.If(filter.Pass != 0, link(passAddress(filter.Pass), "in one pass"))),
		h.Section(h.Class("card"), h.ID("frames"), f.filters("frames", "Show",
			f.menu("Satellite", "norad", satellites), f.menu("State", "state", stateOptions()),
			g.If(len(sources) > 2 || filter.Origin != "", f.menu("Source", "source", sources)),
			g.If(len(destinations) > 2 || filter.Destination != "", f.menu("Destination", "destination", destinations)),
			f.spanInputs(), f.keep("pass")), list),
	}}, nil
}

// satelliteOptions are the satellites that have frames, by name.
func (s *stationSite) satelliteOptions() (options []option, err error) {
	totals, err := s.station.Queue().Totals()
	for _, total := range totals.Satellites {
		options = append(options, option{idText(total.NORAD), s.satelliteName(total.NORAD, total.Name)})
	}
	slices.SortFunc(options, func(a, b option) int { return cmp.Compare(a.label, b.label) })
	return append([]option{{"", "Any"}}, options...), err
}

func (s *stationSite) noFramesYet() g.Node {
	if slices.ContainsFunc(s.report().Sources, func(source status.Source) bool { return source.Connected }) {
		return empty("No frames yet", "A source is connected. Frames appear as it decodes them, so wait for a pass.")
	}
	return empty("No frames yet",
		`No source is connected. Start the modem or plug it in; "sidsd check" says what is wrong.`)
}

// senderOf names whose a frame is.
func senderOf(frame *queue.Record) string {
	return cmp.Or(frame.Satellite, choose(frame.Held == queue.HoldUnidentified, "Unidentified", "In doubt"))
}

func stateBadge(state queue.State) g.Node { return badge(stateTones[state], string(state)) }

func (s *stationSite) frameRows(frames []queue.Record, now time.Time, none g.Node) g.Node {
	return rows(frames, func(frame queue.Record) row {
		return row{
			id: "frame-" + idText(frame.ID), address: frameAddress(frame.ID), name: senderOf(&frame),
			aside: stateBadge(frame.State()), below: details(moment(frame.Time, now), ago(frame.Time, now)),
			note: gist(frame.Data, s.station.Decoder(frame.NORAD)),
		}
	}, none)
}

// latestFrames returns the newest of a filter.
func (s *stationSite) latestFrames(filter queue.Filter, n int) ([]queue.Record, error) {
	filter.NewestFirst = true
	frames, _, err := s.station.Queue().Browse(filter, queue.Bookmark{}, n)
	return frames, err
}
