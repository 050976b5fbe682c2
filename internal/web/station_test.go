package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
)

// UWE-3's elements of 2020-04-12, from CelesTrak, and a time in one of its passes.
const uwe3Elements = `1 39446U 13066AG  20103.69717361  .00000173  00000-0  29448-4 0  9990
2 39446  97.5964  97.0445 0070334 163.1260 197.2314 14.78519887342850
`

var duringPass = time.Date(2020, time.April, 29, 15, 1, 10, 0, time.UTC)

// A stillStation has a real queue and real elements, and stands at one moment.
type stillStation struct {
	*control.Folder
	t        testing.TB
	site     *stationSite
	catalog  *catalog.Catalog
	forecast passes.Forecast
	queue    *queue.Queue
	logins   *control.Logins
	now      time.Time
	stalled  error
	reloads  int
	amend    func(*status.Report)
	spectrum []float32
}

func (s *stillStation) Stalled() error                                { return s.stalled }
func (s *stillStation) Queue() *queue.Queue                           { return s.queue }
func (s *stillStation) WithQueue(work func(*queue.Queue) error) error { return work(s.queue) }
func (s *stillStation) Catalog() *catalog.Catalog                     { return s.catalog }
func (s *stillStation) Tallies() []experience.Tally                   { return nil }
func (s *stillStation) Forecast() *passes.Forecast                    { return &s.forecast }
func (s *stillStation) Logins() *control.Logins                       { return s.logins }
func (s *stillStation) Now() (time.Time, bool)                        { return s.now, true }
func (s *stillStation) Spectrum(string) []float32                     { return s.spectrum }
func (*stillStation) Decoder(int) decoders.Choice                     { return decoders.Choice{} }
func (*stillStation) SkyMaps() []experience.SkyMap                    { return nil }
func (*stillStation) Warn(string)                                     {}

func (s *stillStation) Reload(context.Context) error {
	s.reloads++
	return nil
}

func (s *stillStation) Status() *status.Report {
	report := status.New(s.catalog, clock.Stamp{Wall: s.now}, true, control.IsPaused(s.Config.StateDir))
	if report.Running = true; s.amend != nil {
		s.amend(report)
	}
	report.Finish(s.queue.Summary())
	return report
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newStation(t testing.TB) *stillStation {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "tle"), []byte(uwe3Elements), 0o600))
	cfg, err := config.ParseAlone(filepath.Join(dir, "config.yaml"), []byte(`
station: {callsign: DL0TST, latitude: 49.7813, longitude: 9.9738, altitude: 310}
state_dir: state
elements: {files: [tle]}
sources: [{name: tnc, tcp: "127.0.0.1:1"}]
destinations: [{name: operator, url: "http://127.0.0.1:1/sids?key=hunter2"}]
satellites: [{name: UWE-3, norad: 39446, downlink: 437385000}]`))
	must(t, err)
	s := &stillStation{t: t, catalog: catalog.Load(cfg), now: duringPass, logins: control.LoadLogins(cfg.StateDir)}
	s.Folder = &control.Folder{Config: cfg, Judge: &intake.Rules{Catalog: s.catalog}}
	s.queue, err = queue.Open(cfg.StateDir, queue.Options{})
	must(t, err)
	t.Cleanup(func() { _ = s.queue.Close() })
	s.logins.ServedOn("127.0.0.1:8437")
	s.site = newStationSite(s, false, zap.NewNop())
	return s
}

// hear stores so many of UWE-3's beacons, a second apart, after change has seen each.
func (s *stillStation) hear(n int, from time.Time, change func(*queue.Record)) {
	records := make([]queue.Record, n)
	for i := range records {
		records[i] = queue.Record{
			Frame: forward.Frame{
				NORAD: 39446, Time: from.Add(time.Duration(i) * time.Second), Data: beacon,
				Callsign: "DL0TST", Latitude: 49.7813, Longitude: 9.9738,
			},
			Origin: "tnc", Satellite: "UWE-3", Deliveries: []queue.Delivery{{Destination: "operator"}},
		}
		if change != nil {
			change(&records[i])
		}
	}
	must(s.t, s.queue.Store(records))
}

func localTraffic(r *queue.Record) {
	r.NORAD, r.Satellite, r.Deliveries, r.Held = 0, "", nil, queue.HoldUnidentified
	r.Data = packet.New("DL1ABC-9>APRS", ">hello")
}

// record stores passes, which are UWE-3's at duringPass until their change has seen them.
func (s *stillStation) record(changes ...func(*passes.Pass)) (ids []int64) {
	recorder, err := passes.NewRecorder(s.queue)
	must(s.t, err)
	for _, change := range changes {
		pass, err := passes.OfFrame(s.queue, s.catalog,
			&queue.Record{Origin: "tnc", Frame: forward.Frame{NORAD: 39446, Time: duringPass}})
		must(s.t, err)
		change(pass)
		ids = append(ids, recorder.Begin(*pass, pass.Start))
	}
	must(s.t, s.queue.Close()) // which commits them
	s.queue, err = queue.Open(s.Config.StateDir, queue.Options{})
	must(s.t, err)
	return ids
}

func (s *stillStation) ask(method, target, body string, header ...string) *httptest.ResponseRecorder {
	w, r := httptest.NewRecorder(), httptest.NewRequest(method, "http://"+target, strings.NewReader(body))
	for pair := range slices.Chunk(header, 2) {
		r.Header.Set(pair[0], pair[1])
	}
	s.site.reports.forget()
	s.site.handler(true).ServeHTTP(w, r)
	return w
}

// shows checks a page for each text, and that it lacks each that starts with "!".
func (s *stillStation) shows(address string, texts ...string) string {
	s.t.Helper()
	page := s.ask("GET", "localhost/"+address, "").Body.String()
	checkTexts(s.t, address, page, texts)
	return page
}

func checkTexts(t testing.TB, address, page string, texts []string) {
	t.Helper()
	for _, text := range texts {
		if text, absent := strings.CutPrefix(text, "!"); strings.Contains(page, text) == absent {
			t.Errorf("/%s: having %q is %v in\n%s", address, text, absent,
				regexp.MustCompile(`<[^>]*>`).ReplaceAllString(page, " "))
		}
	}
}

func (s *stillStation) link() string {
	link, err := s.logins.Link(control.LinkRequest{})
	must(s.t, err)
	return LoginURL("localhost", link.Token)
}

// logIn returns a Cookie header.
func (s *stillStation) logIn() string {
	cookie, _, _ := strings.Cut(s.ask("GET", s.link(), "").Header().Get("Set-Cookie"), ";")
	return cookie
}

func TestRoutes(t *testing.T) {
	s := newStation(t)
	s.hear(3, duringPass, nil)
	report, err := json.Marshal(s.Status())
	must(t, err)
	for _, c := range []struct {
		method, url string
		code        int
		says        string
	}{
		{"GET", "localhost:8437/", 200, "<!doctype html>"},
		{"GET", "[::1]:8437/assets/page.js", 200, "function morph"},
		{"GET", "127.0.0.1/api/status", 200, string(report)},
		{"GET", "LOCALHOST/healthz", 200, "OK"},
		{"GET", "localhost/metrics", 200, `sidsd_destination_waiting_frames{destination="operator"} 3`},
		{"GET", "localhost/assets/none.js", 404, ""},
		{"GET", "localhost/api/none", 404, `{"error":`},
		{"GET", "localhost/frames/9", 404, "is not stored"},
		{"GET", "localhost/passes/x", 404, "not the number of a pass"},
		{"GET", "localhost/passes/7/waterfall.png", 404, ""},
		{"GET", "localhost/satellites/7", 404, "does not know it"},
		{"GET", "localhost/frames?to=2026-02-31", 400, "no such date"},
		{"GET", "localhost/api/passes?outcome=good", 400, `"parameter":"outcome"`},
		{"POST", "localhost/api/status", 405, ""},
		{"POST", "localhost/api/link", 405, ""},
		{"POST", "localhost/api/queue/resend", 405, ""},
		{"GET", "station.example/api/status", 403, "localhost"},
		{"GET", "localhost.example:8437/", 403, "localhost"},
		{"GET", "127.0.0.1.example/metrics", 403, "localhost"},
	} {
		w := s.ask(c.method, c.url, "")
		if body := w.Body.String(); w.Code != c.code || !strings.Contains(body, c.says) ||
			strings.Contains(body, "hunter2") {
			t.Errorf("%s %s: %d %s", c.method, c.url, w.Code, body)
		}
		if !strings.Contains(w.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%s has no policy", c.url)
		}
	}
	w := httptest.NewRecorder()
	if s.site.handler(false).ServeHTTP(w, httptest.NewRequest(http.MethodGet, "http://station.example/",
		nil)); w.Code != 200 {
		t.Errorf("off loopback a name gets %d", w.Code)
	}
	s.stalled = errors.New("the queue is stuck")
	if w := s.ask("GET", "localhost/healthz", ""); w.Code != 503 || !strings.Contains(w.Body.String(), "stuck") {
		t.Errorf("a stalled station: %d %s", w.Code, w.Body)
	}
	must(t, s.queue.Close())
	s.shows("", "The frames cannot be read", "Source · tnc")
}

func TestEveryPageHasItsOwnTitle(t *testing.T) {
	s := newStation(t)
	id := s.record(func(*passes.Pass) {})[0]
	s.hear(2, duringPass, nil)
	titles := map[string]bool{}
	for _, address := range []string{
		"", "passes", passAddress(id), "satellites", "satellites/39446", "frames", "frames?state=held",
		"frames?norad=39446",
		"frames/1", "frames/2", "login", "none",
	} {
		title := regexp.MustCompile(`<title>.*?DL0TST</title>`).FindString(s.shows(address))
		if titles[title] || title == "" {
			t.Errorf("/%s has the title %q", address, title)
		}
		titles[title] = true
	}
}

func TestLocalTrafficHidesNoSatellite(t *testing.T) {
	s := newStation(t)
	s.hear(1, duringPass.Add(-26*time.Hour), nil)
	s.hear(200, duringPass.Add(-200*time.Second), localTraffic)
	s.shows("", "2020-04-28 13:01:10", `<section class="tile quiet"><h2>Last satellite frame`, "1d 2h ago",
		"200 other frames held", "!DL1ABC")
	s.shows("frames?state=labelled", "UWE-3: beacon", "!DL1ABC")
}

func TestTheFollowedPassIsDrawn(t *testing.T) {
	s := newStation(t)
	ids := s.record(func(*passes.Pass) {}, func(p *passes.Pass) { p.NORAD, p.Name = 43880, "UWE-4" })
	s.hear(700, duringPass.Add(-5*time.Minute), func(r *queue.Record) { r.Pass = ids[0] })
	marks := regexp.MustCompile(`class="marks warn" d="([^"]*)"`).FindStringSubmatch(s.shows("", "Now passing: UWE-3",
		"700 frames"))
	if n := strings.Count(marks[1], "M"); n < mostMarks/2 || n > mostMarks {
		t.Errorf("%d frames are drawn", n)
	}
	s.amend = func(r *status.Report) {
		r.Sources[0].Follow = &status.Follow{State: passes.Following,
			Channels: []status.Channel{{Pass: ids[1], Confirmed: true}}}
	}
	s.shows("", "Now passing: UWE-4")
	s.now = duringPass.Add(time.Hour)
	s.shows("", "Last pass heard: UWE-3")
}

func TestTilesGiveAdviceAtOnce(t *testing.T) {
	s := newStation(t)
	state := forward.StateUnavailable
	s.amend = func(r *status.Report) {
		r.Sources[0].Connected, r.Sources[0].RigError = true, "connection refused"
		r.Destinations[0].State, r.Destinations[0].LastError = state, "HTTP 404"
		r.Destinations[0].Since.Time = duringPass
	}
	s.hear(1, duringPass, nil)
	s.shows("", "check that rigctld runs", "sidsd keeps trying", "confirm/retry?destination=operator")
	state = forward.StateMisconfigured
	s.shows("", "Misconfigured", "Needs your attention")
	_, err := s.queue.Drop(queue.Filter{})
	must(t, err)
	s.shows("", "!Misconfigured", "!Needs your attention", "Nothing to send")
}

// walk follows a list's "Older" links, and returns what a pattern finds on its pages.
func walk(t *testing.T, page func(address string, texts ...string) string, address, pattern string) (found []string) {
	older := regexp.MustCompile(`rel="next" href="\./([^"]*)"`)
	for range 20 {
		text := page(address)
		found = append(found, regexp.MustCompile(pattern).FindAllString(text, -1)...)
		next := older.FindStringSubmatch(text)
		if next == nil {
			return found
		}
		address = strings.ReplaceAll(next[1], "&amp;", "&")
	}
	t.Fatalf("/%s does not end", address)
	return nil
}

func TestListsArePagedWithNothingTwiceOrLeftOut(t *testing.T) {
	s := newStation(t)
	var changes []func(*passes.Pass)
	for i := range 120 {
		changes = append(changes, func(p *passes.Pass) { // Seven start together.
			back := time.Duration(1+i/7) * time.Hour
			p.Source, p.Start, p.End, p.Outcome = fmt.Sprint(i), p.Start.Add(-back), p.End.Add(-back),
				passes.Outcomes[i%4]
		})
	}
	s.record(changes...)
	for i := range 3 {
		s.hear(40, duringPass.Add(-time.Duration(i)*day), func(r *queue.Record) {
			r.Data, r.Time = fmt.Append(nil, r.Time), r.Time.Truncate(time.Hour)
		})
	}
	for address, want := range map[string]int{
		"passes": 120, "passes?outcome=missed": 30, "frames": 120, "frames?to=2020-04-28": 80,
		"frames?from=2020-04-28":               80,
		"frames?from=2020-04-28&to=2020-04-28": 40, "frames?state=rejected": 0, "frames?source=other": 0,
	} {
		found := walk(t, s.shows, address, `id="(pass|frame)-\d+"`)
		if slices.Sort(found); len(found) != want || len(slices.Compact(found)) != want {
			t.Errorf("/%s lists %d, want %d different ones", address, len(found), want)
		}
	}
	seen := map[int64]bool{}
	for cursor := ""; ; {
		var list passList
		must(t, json.Unmarshal([]byte(s.shows("api/passes?limit=25"+cursor)), &list))
		for _, p := range list.Passes {
			seen[p.ID] = true
		}
		if list.Next == nil {
			break
		}
		cursor = "&cursor=" + *list.Next
	}
	if len(seen) != 120 {
		t.Errorf("/api/passes gives %d", len(seen))
	}
	s.shows("", "30 of 120", "30 undecoded")
}

func TestAnSDRShowsItsSpectrumAndWaterfall(t *testing.T) {
	s := newStation(t)
	id := s.record(func(p *passes.Pass) {
		p.Outcome, p.Account = passes.Undecoded, passes.Account{Listened: time.Hour, SNR: 47, Offset: -820}
	})[0]
	s.amend = func(r *status.Report) {
		r.Sources[0].SDR = &status.SDR{Frequency: 437e6, Rate: 2_400_000, PPM: new(-3.25),
			Channels: []status.SDRChannel{
				{NORAD: 39446, Name: "UWE-3", Modem: "direwolf", Frequency: 437_600_000, SNR: new(47.)},
			}}
	}
	s.shows("", "No samples are coming")
	s.spectrum = slices.Repeat([]float32{-80}, 1024)
	s.spectrum[0], s.spectrum[5], s.spectrum[768] = float32(math.Inf(-1)), float32(math.NaN()), -40
	s.shows("", `class="channel" x="74%" width="2%"`, "L750.98 0L", "47 dB-Hz", "crystal -3.2 ppm", "!NaN", "!Inf")

	s.shows(passAddress(id), "signal was seen", "-820 Hz", "!waterfall.png")
	must(t, os.MkdirAll(filepath.Dir(s.site.waterfallPath(id)), 0o700))
	must(t, os.WriteFile(s.site.waterfallPath(id), []byte("a picture"), 0o600))
	s.shows(passAddress(id), `href="`+passAddress(id)+`/waterfall.png"`)
	s.shows(passAddress(id)+"/waterfall.png", "a picture")
}

func TestAFieldThatRecentFramesLackIsStillTheOneDrawn(t *testing.T) {
	s := newStation(t)
	s.hear(5, duringPass.Add(-day), nil)
	s.hear(chartedFrames+2500, duringPass.Add(-3*time.Hour),
		func(r *queue.Record) { r.Data = packet.New("DP0UWG>CQ", "other") })
	const address = "satellites/39446?fields=beacon.power_mw"
	s.shows(address, "None of these frames has a number for it", "Earlier ones", "Read all", "!data-points")
	s.shows(address+"&read=all", "307 mW", "!Battery A voltage", "!data-live")
	s.shows(address+"&to=2020-04-28", "307 mW", "Battery A voltage", "data-live")
}

func FuzzStationPages(f *testing.F) {
	s := newStation(f)
	s.record(func(p *passes.Pass) { p.Outcome = passes.Silent })
	s.hear(3, duringPass, nil)
	s.hear(3, duringPass.Add(time.Minute), localTraffic)
	cookie := s.logIn()
	pages := []string{"frames", "passes", "satellites", "satellites/39446", "confirm/drop", "confirm/assign",
		"api/passes"}
	for i := range pages {
		f.Add(uint8(i), "state=held&satellite=<x-y>&q=<x-y>&find=<x-y>&fields=<x-y>,batt_a_mv"+
			"&page=1000000&before=1_1&from=1900-01-01&to=9999-12-31")
	}
	f.Fuzz(func(t *testing.T, page uint8, query string) {
		w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet,
			"http://localhost/"+pages[int(page)%len(pages)], nil)
		r.URL.RawQuery = query
		r.Header.Set("Cookie", cookie)
		s.site.handler(true).ServeHTTP(w, r)
		if w.Code != 200 && w.Code != 400 || strings.Contains(w.Body.String(), "<x-y") &&
			!strings.Contains(r.URL.Path, "api") {
			t.Errorf("%d %s", w.Code, w.Body)
		}
	})
}
