package web

import (
	"fmt"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/support/statefolder"
)

func TestNoActionHappensWithoutALoginOrFromAnotherSite(t *testing.T) {
	s := newStation(t)
	s.hear(2, duringPass, localTraffic)
	cookie, ended := s.logIn(), s.logIn()
	s.ask("POST", "localhost/logout", "", "Cookie", ended)
	name, _, _ := strings.Cut(cookie, "=")
	state := func() string {
		summary, err := s.queue.Summary()
		return fmt.Sprint(summary.Held, summary.Backlogs, err, s.reloads, control.IsPaused(s.Config.StateDir))
	}
	actions := []struct{ route, form, json string }{
		{"follow/pause", "", ""}, {"follow/resume", "", ""}, {"reload", "", ""},
		{"queue/assign", "ids=1&satellite=39446", `{"ids": [1], "satellite": "39446"}`},
		{"queue/drop", "ids=2", `{"ids": [2]}`}, {"queue/retry", "destination=operator", "{}"},
	}
	for _, action := range actions {
		before, target := state(), "localhost/api/"+action.route
		asPage := []string{"Accept", "text/html", "Content-Type", "application/x-www-form-urlencoded"}
		for why, header := range map[string][]string{
			"no login": {}, "a wrong cookie": {"Cookie", name + "=guess"}, "an empty one": {"Cookie", name + "="},
			"an ended login":                {"Cookie", ended},
			"another site":                  {"Cookie", cookie, "Sec-Fetch-Site", "cross-site"},
			"another port":                  {"Cookie", cookie, "Sec-Fetch-Site", "same-site"},
			"another site, over plain HTTP": {"Cookie", cookie, "Origin", "http://other.example"},
			"a site that hides its name":    {"Cookie", cookie, "Origin", "null"},
		} {
			program, page := s.ask("POST", target, action.json, header...),
				s.ask("POST", target, action.form, append(header, asPage...)...)
			if program.Code != 403 || page.Code != 403 || !strings.Contains(page.Body.String(), "Nothing was done") {
				t.Errorf("%s with %s: %d and %d", action.route, why, program.Code, page.Code)
			}
		}
		if s.ask("GET", target+"?"+action.form, "", "Cookie", cookie); state() != before {
			t.Fatalf("%s changed %s to %s", action.route, before, state())
		}
		w := s.ask("POST", target, action.json, "Cookie", cookie, "Origin", "http://localhost")
		if done := state() != before || w.Body.String() == `{"result":1}`+"\n"; w.Code != 200 || !done {
			t.Errorf("%s, logged in: %d %s", action.route, w.Code, w.Body)
		}
	}
}

func TestALinkWorksOnceAndNotForLong(t *testing.T) {
	s := newStation(t)
	works := func(method, link string, header ...string) bool {
		return s.ask(method, link, "", header...).Header().Get("Set-Cookie") != ""
	}
	link := s.link()
	if works("HEAD", link) || works("GET", link, "Sec-Fetch-Dest", "image") || !works("GET", link) ||
		works("GET", link) {
		t.Error("a link must work for the first browser that opens it, and no other")
	}
	w := s.ask("GET", strings.TrimPrefix(LoginURL("https://localhost", strings.Split(s.link(), "=")[1]), "https://"),
		"")
	checkTexts(t, "login", w.Header().Get("Set-Cookie"), []string{"HttpOnly", "SameSite=Lax", "Secure", "!Path"})

	synctest.Test(t, func(t *testing.T) {
		logins := control.LoadLogins(t.TempDir())
		logins.ServedOn(":1")
		old, err := logins.Link(control.LinkRequest{})
		must(t, err)
		time.Sleep(control.LinkLife + time.Second)
		if _, ok := logins.LogIn(old.Token); ok {
			t.Error("an old link works")
		}
	})
}

func TestLoginsOfALaterReleaseAreLeftAlone(t *testing.T) {
	s, future := newStation(t), `{"Format": 2}`
	path := statefolder.Folder(s.Config.StateDir).Logins()
	must(t, os.WriteFile(path, []byte(future), 0o600))
	s.logins = control.LoadLogins(s.Config.StateDir)
	s.logins.ServedOn(":1")
	w := s.ask("POST", "localhost/api/reload", "", "Cookie", s.logIn())
	if now, _ := os.ReadFile(path); w.Code != 200 || string(now) != future {
		t.Errorf("an action gets %d, and the file has %s", w.Code, now)
	}
}

func TestAQuestionNamesExactlyTheFramesThatGo(t *testing.T) {
	s := newStation(t)
	s.hear(mostAtOnce+5, duringPass.Add(-time.Hour), localTraffic)
	s.hear(3, duringPass, nil)
	cookie := s.logIn()
	post := func(form string) {
		s.ask("POST", "localhost/api/queue/drop", form,
			"Cookie", cookie, "Accept", "text/html", "Content-Type", "application/x-www-form-urlencoded")
	}
	if w := s.ask("GET", "localhost/confirm/drop", "", "Cookie", cookie); w.Code != 400 {
		t.Errorf("to drop frames of any state gets %d", w.Code)
	}
	page := s.ask("GET", "localhost/confirm/drop?state=held", "", "Cookie", cookie).Body.String()
	checkTexts(t, "confirm", page, []string{"Drop 2,000 held frames?", "there may be more", "!data-live"})
	post("state=held") // It names no frame.
	// One is released while the person thinks, and is then not what was asked about.
	_, err := s.site.control().Assign(t.Context(),
		control.AssignRequest{Selection: control.Selection{IDs: []int64{1}}, Satellite: "39446"})
	must(t, err)
	ids := regexp.MustCompile(`name="ids" value="([^"]*)"`).FindStringSubmatch(page)[1]
	post(url.Values{"state": {"held"}, "ids": {ids}}.Encode())
	if report := s.Status(); report.Held[queue.HoldUnidentified] != 5 || report.Destinations[0].Waiting != 4 {
		t.Errorf("%v are held and %d wait", report.Held, report.Destinations[0].Waiting)
	}
	checkTexts(t, "", s.ask("GET", "localhost/", "", "Cookie", cookie).Body.String(), []string{"Dropped 1,999 frames."})
	s.shows("", "!Dropped")
}
