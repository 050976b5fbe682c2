package web

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control"
)

// An action does what a page's form asks, and says what came of it.
type action func(context.Context, *form) (words string, err error)

// maxForm has room for the ids of the most frames that one action takes.
const maxForm = 64 << 10

// act serves an action to a page's form, and leads on to another page. A program gets the socket's JSON.
func (s *stationSite) act(do action, then string) http.Handler {
	asJSON := control.Handler(s.control())
	return s.onlyLoggedIn(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer s.reports.forget()
		if !wantsPage(r) {
			asJSON.ServeHTTP(w, r)
			return
		}
		r.Body = http.MaxBytesReader(w, r.Body, maxForm)
		words, err := "", r.ParseForm()
		if err == nil {
			words, err = do(r.Context(), &form{values: r.PostForm})
		}
		if err != nil {
			s.tell(s.login(r), bad, strings.TrimSpace(words+" "+capital(err.Error())))
		} else {
			s.tell(s.login(r), good, words)
		}
		redirect(w, r, then)
	}))
}

func (s *stationSite) control() control.Control { return control.Local{Station: s.station} }

// actionButton does something that needs no question. For a visitor it leads to the login.
func (s *stationSite) actionButton(r *http.Request, route, words string) g.Node {
	if !s.loggedIn(r) {
		return button("login", words)
	}
	return h.Form(h.Method("post"), h.Action(route), h.Button(text(words)))
}

func (s *stationSite) setPaused(paused bool) action {
	return func(ctx context.Context, _ *form) (string, error) {
		_, err := s.control().SetPaused(ctx, paused)
		return choose(paused, "Following is paused: nothing is tuned, steered or started.", "Following is resumed."),
			err
	}
}

func (s *stationSite) reload(ctx context.Context, _ *form) (string, error) {
	if err := s.control().Reload(ctx); err != nil {
		return "The old config is still in use.", err
	}
	return "The config is reloaded.", nil
}

// chosen reads the frames that a person has confirmed. They are named one by one, so that any that
// arrived meanwhile are left alone, and with their state, so that any that has moved on is too.
func (f *form) chosen(states ...queue.State) control.Selection {
	frames := control.Selection{IDs: []int64{}, States: states, Destination: f.text("destination")}
	if state := oneOf(f, "state", states...); state != "" {
		frames.States = []queue.State{state}
	}
	for word := range strings.FieldsSeq(f.values.Get("ids")) {
		id, err := strconv.ParseInt(word, 10, 64)
		if err != nil {
			f.refuse("ids", "write the frames' numbers, with spaces between them")
		}
		frames.IDs = append(frames.IDs, id)
	}
	return frames
}

func (s *stationSite) retry(ctx context.Context, f *form) (string, error) {
	frames := f.chosen(queue.Waiting, queue.Rejected)
	if f.mistake != nil {
		return "", f.mistake
	}
	if !f.values.Has("ids") && frames.Destination != "" {
		frames.IDs = nil
	}
	n, err := s.control().Retry(ctx, control.RetryRequest{Selection: frames})
	return "Trying " + count(n, "frame") + " again.", err
}

func (s *stationSite) drop(ctx context.Context, f *form) (string, error) {
	frames := f.chosen(queue.Waiting, queue.Rejected, queue.Held)
	if f.mistake != nil {
		return "", f.mistake
	}
	n, err := s.control().Drop(ctx, frames)
	return "Dropped " + count(n, "frame") + ".", err
}

func (s *stationSite) assign(ctx context.Context, f *form) (string, error) {
	request := control.AssignRequest{Selection: f.chosen(queue.Held), Satellite: f.text("satellite")}
	if f.mistake != nil {
		return "", f.mistake
	}
	result, err := s.control().Assign(ctx, request)
	words := fmt.Sprintf("Assigned %s; %d still held.", count(result.Assigned, "frame"), result.Held)
	if result.NeedTime > 0 {
		words += ` Only a time releases those that are held for the clock: see "sidsd queue assign --help".`
	}
	return words, err
}
