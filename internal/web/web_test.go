package web

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
	"github.com/sidsd/sidsd/track/sgp4"
)

// UWE-3's elements of 2020-04-12, from CelesTrak, and a time in one of its passes.
const uwe3Elements = `1 39446U 13066AG  20103.69717361  .00000173  00000-0  29448-4 0  9990
2 39446  97.5964  97.0445 0070334 163.1260 197.2314 14.78519887342850
`

var duringPass = time.Date(2020, time.April, 29, 15, 1, 10, 0, time.UTC)

// A stillStation has a real queue and real elements, and stands at one moment.
type stillStation struct {
	catalog  *catalog.Catalog
	forecast passes.Forecast
	queue    *queue.Queue
	now      time.Time
	stalled  error
}

func (s *stillStation) Stalled() error             { return s.stalled }
func (s *stillStation) Queue() *queue.Queue        { return s.queue }
func (s *stillStation) Catalog() *catalog.Catalog  { return s.catalog }
func (s *stillStation) Forecast() *passes.Forecast { return &s.forecast }

// record stores the passes that begin from duringPass until now, as a daemon would have.
func (s *stillStation) record(t *testing.T) {
	recorder, err := passes.NewRecorder(s.queue)
	must(t, err)
	for _, p := range new(passes.Forecast).Passes(s.catalog, s.catalog.WithID(39446), duringPass, s.now.Sub(duringPass)) {
		if p.AOS.Before(s.now) {
			used := []sgp4.Elements{p.Orbit.(*elements.Orbit).Elements}
			recorder.Begin(passes.Pass{
				Source: "tnc", NORAD: 39446, Name: "UWE-3", Start: p.AOS, End: p.LOS,
				Details: passes.Details{Station: p.Station, Elements: used},
			}, p.AOS)
		}
	}
	must(t, s.queue.Close()) // which commits them
	s.queue, err = queue.Open(s.catalog.Config.StateDir, queue.Options{})
	must(t, err)
}

func (*stillStation) Decoder(int) decoders.Choice { return decoders.Choice{} }

func (s *stillStation) Status() *status.Report {
	report := status.New(s.catalog, clock.Stamp{Wall: s.now}, true, false)
	report.Finish(s.queue.Summary())
	return report
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newStation has heard some frames of a size, a millisecond apart, at duringPass.
func newStation(t testing.TB, frames, size int) *stillStation {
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
	s := &stillStation{catalog: catalog.Load(cfg), now: duringPass}
	s.queue, err = queue.Open(cfg.StateDir, queue.Options{})
	must(t, err)
	t.Cleanup(func() { _ = s.queue.Close() })
	records := make([]queue.Record, frames)
	for i := range records {
		records[i] = queue.Record{
			Frame:     forward.Frame{NORAD: 39446, Time: duringPass.Add(time.Duration(i) * time.Millisecond), Data: make([]byte, size)},
			Satellite: "UWE-3", Deliveries: []queue.Delivery{{Destination: "operator"}},
		}
	}
	must(t, s.queue.Store(records))
	return s
}

func ask(s Station, loopback bool, method, url string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	guard((&site{station: s}).routes(zap.NewNop()), loopback).ServeHTTP(w, httptest.NewRequest(method, url, nil))
	return w
}

func TestRoutes(t *testing.T) {
	s := newStation(t, 3, 40)
	report, err := json.Marshal(s.Status())
	must(t, err)
	for _, c := range []struct {
		method, url string
		code        int
		says        string
	}{
		{"GET", "localhost:8437/", 200, "<!doctype html>"},
		{"GET", "[::1]:8437/assets/dom.js", 200, "export function update"},
		{"GET", "127.0.0.1/api/status", 200, string(report)},
		{"GET", "[::1]/api/page", 200, `"heard":3`},
		{"GET", "LOCALHOST/healthz", 200, "OK"},
		{"GET", "localhost/metrics", 200, `sidsd_destination_waiting_frames{destination="operator"} 3`},
		{"GET", "localhost/assets/none.js", 404, ""},
		{"POST", "localhost/api/status", 405, ""},
		{"GET", "station.example/api/status", 403, "localhost"},
		{"GET", "localhost.example:8437/", 403, "localhost"},
		{"GET", "127.0.0.1.example/metrics", 403, "localhost"},
	} {
		w := ask(s, true, c.method, "http://"+c.url)
		if body := w.Body.String(); w.Code != c.code || !strings.Contains(body, c.says) || strings.Contains(body, "hunter2") {
			t.Errorf("%s %s: %d %s", c.method, c.url, w.Code, body)
		}
		if !strings.Contains(w.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%s has no policy", c.url)
		}
	}
	if w := ask(s, false, "GET", "http://station.example/"); w.Code != http.StatusOK {
		t.Errorf("off loopback a name gets %d", w.Code)
	}
	s.stalled = errors.New("the queue is stuck")
	if w := ask(s, true, "GET", "http://localhost/healthz"); w.Code != http.StatusServiceUnavailable || !strings.Contains(w.Body.String(), "stuck") {
		t.Errorf("a stalled station: %d %s", w.Code, w.Body)
	}
}

func TestWhichPassIsDrawn(t *testing.T) {
	for _, c := range []struct {
		name           string
		frames         int
		later          time.Duration
		thatPass, live bool
	}{
		{"current", 0, 0, true, true},
		{"last heard, though others followed", 700, 16 * time.Hour, true, false},
		{"last heard, days ago", 2, 72 * time.Hour, true, false},
		{"last, when none was heard", 0, 16 * time.Hour, false, false},
	} {
		s := newStation(t, c.frames, 40)
		s.now = duringPass.Add(c.later)
		if c.frames == 0 { // These frames name no pass, as an earlier release's do not.
			s.record(t)
		}
		p := (&site{station: s}).page().Plot
		if p == nil || p.AOS.After(s.now) || p.LOS.Before(duringPass) {
			t.Fatalf("%s: drew %+v", c.name, p)
		}
		if p.AOS.Before(duringPass) != c.thatPass || (p.Position != nil) != c.live || p.Heard != c.frames || len(p.Marks) > mostMarks {
			t.Errorf("%s: drew the pass of %v with %d frames, %d marks and position %v", c.name, p.AOS, p.Heard, len(p.Marks), p.Position)
		}
	}
}

func TestRecentFramesComeLatestFirstWhateverTheirSize(t *testing.T) {
	frames := (&site{station: newStation(t, 25, 60_000)}).page().Frames
	if len(frames) != recentFrames {
		t.Fatalf("%d frames", len(frames))
	}
	for i, f := range frames {
		if f.ID != int64(25-i) || len(f.Hex) != 120_000 || len(f.Deliveries) != 1 {
			t.Errorf("frame %d has id %d, %d digits and deliveries %v", i, f.ID, len(f.Hex), f.Deliveries)
		}
	}
}

func TestTheNextPassesFollowAStepOfTheClock(t *testing.T) {
	s := newStation(t, 0, 0)
	for _, step := range []time.Duration{0, -72 * time.Hour, 72 * time.Hour} {
		s.now = duringPass.Add(step)
		next := (&site{station: s}).page().Next
		if len(next) == 0 || next[0].LOS.Before(s.now) || next[0].AOS.Sub(s.now) > 12*time.Hour {
			t.Errorf("at %v, the next are %+v", s.now, next)
		}
	}
}

func TestACacheKeepsToItsShareOfTheTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c cache[int]
		const cost = 2 * time.Second
		builds := 0
		for start := time.Now(); time.Since(start) < time.Hour; time.Sleep(100 * time.Millisecond) {
			c.get(func() int { time.Sleep(cost); builds++; return builds })
		}
		if share := float64(builds) * cost.Seconds() / 3600; share > 0.1/3 || share < 0.02 {
			t.Errorf("it worked for %.3f of the time", share)
		}
	})
}

func BenchmarkUncachedPage(b *testing.B) {
	s := newStation(b, 100, 60)
	for b.Loop() {
		(&site{station: s}).page()
	}
}
