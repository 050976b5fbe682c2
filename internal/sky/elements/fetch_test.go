package elements

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/support/version"
)

// A served is a fixture whose one URL is a local server's.
type served struct {
	*fixture
	handler  atomic.Pointer[http.HandlerFunc]
	requests atomic.Int32
}

func newServed(t *testing.T, handler http.HandlerFunc) *served {
	s := &served{fixture: newFixture(t)}
	s.handler.Store(&handler)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.requests.Add(1)
		(*s.handler.Load())(w, r)
	}))
	t.Cleanup(server.Close)
	s.cfg.Elements.URLs = []string{strings.Replace(server.URL, "//", "//ham:hunter2@", 1) + "/gp?CATNR={norad}&key=sesame"}
	return s
}

func answer(status int, body string, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for i := 0; i < len(header); i += 2 {
			w.Header().Set(header[i], header[i+1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

// after lets time pass, fetches as a new process would, and checks the number
// of requests so far.
func (s *served) after(d time.Duration, requests int32) (*Store, []error) {
	s.Helper()
	s.stamp.Uptime, s.stamp.Wall = s.stamp.Uptime+d, s.stamp.Wall.Add(d)
	c := s.load()
	problems := c.Fetch(context.Background(), s.now)
	if got := s.requests.Load(); got != requests {
		s.Fatalf("%d requests, want %d; %v", got, requests, problems)
	}
	return c, problems
}

func (s *served) recordPath() string {
	return strings.TrimSuffix(s.load().files[0].path, ".txt") + ".json"
}

func (s *served) reboot(wall time.Time) {
	s.stamp = clock.Stamp{Boot: s.stamp.Boot + "+", Uptime: time.Minute, Wall: wall}
}

func TestBadDownloadsReplaceNothing(t *testing.T) {
	newer := tle(39446, 110)
	for want, handler := range map[string]http.HandlerFunc{
		"403":              answer(403, newer),
		"500":              answer(500, ""),
		"No GP data found": answer(200, "No GP data found for sesame"),
		"web page":         answer(200, "<html><pre>\n"+newer),
		"empty":            answer(200, ""),
		"cut short":        answer(200, newer+newer[:100]),
		"not completed":    answer(200, newer, "Content-Length", "999"),
		"32 MiB":           answer(200, newer+strings.Repeat("\n", maxSize)),
		"/new?key=xxxxx":   answer(301, "", "Location", "/new?key=sesame"),
	} {
		t.Run(want, func(t *testing.T) {
			s := newServed(t, answer(200, tle(39446, 100)))
			s.after(0, 1)
			s.handler.Store(&handler)
			s.after(12*time.Hour-time.Second, 1)
			c, problems := s.after(time.Second, 2)
			s.expectEpoch(c, 110, 100)
			s.expectEpoch(s.load(), 110, 100)
			d := s.load().Downloads()[0]
			if len(problems) != 1 || !strings.Contains(d.Error, want) || !d.LastSuccess.Equal(on(100)) || !d.LastAttempt.Equal(s.stamp.Wall) {
				t.Errorf("%v, %+v", problems, d)
			}
			if shown := fmt.Sprint(problems, d); strings.Contains(shown, "sesame") || strings.Contains(shown, "hunter2") || !strings.Contains(shown, "CATNR=39446") {
				t.Error(shown)
			}
			s.after(2*time.Hour-time.Second, 2)
			s.after(time.Second, 3)
		})
	}
}

func TestConditionalRequests(t *testing.T) {
	const date = "Thu, 09 Apr 2020 00:00:00 GMT"
	var unchanged atomic.Int32
	s := newServed(t, func(w http.ResponseWriter, r *http.Request) {
		if r.UserAgent() != version.Software {
			t.Error(r.UserAgent())
		}
		if r.Header.Get("If-None-Match") == `"a"` && r.Header.Get("If-Modified-Since") == date {
			unchanged.Add(1)
			w.WriteHeader(http.StatusNotModified)
			return
		}
		answer(200, tle(39446, 100), "ETag", `"a"`, "Last-Modified", date)(w, r)
	})
	s.after(0, 1)
	s.after(day, 2)
	c, problems := s.after(day, 3)
	if unchanged.Load() != 2 || problems != nil || !c.Downloads()[0].LastSuccess.Equal(s.stamp.Wall) {
		t.Error(unchanged.Load(), problems, c.Downloads())
	}
	s.write(c.files[0].path, "damaged")
	if s.after(day, 4); unchanged.Load() != 2 {
		t.Error("a request was conditional with nothing in the cache")
	}
}

func TestAbsentSatelliteKeepsItsSet(t *testing.T) {
	s := newServed(t, answer(200, tle(39446, 100)))
	s.after(0, 1)
	without := answer(200, tle(7530, 110))
	s.handler.Store(&without)
	s.after(day, 2)
	s.expectEpoch(s.load(), 110, 100)
}

func TestWrongClocks(t *testing.T) {
	s := newServed(t, answer(200, tle(39446, 100)))
	s.after(0, 1)
	for _, step := range []time.Duration{-9 * day, 30 * day} {
		s.stamp.Wall = s.stamp.Wall.Add(step)
		s.after(time.Minute, 1)
	}
	s.reboot(s.stamp.Wall.Add(time.Minute))
	s.after(0, 1)
	s.after(12*time.Hour, 2)

	s.reboot(on(1)) // The last attempt is now months ahead.
	s.after(0, 2)
	s.after(2*time.Hour-time.Second, 2)
	s.after(time.Second, 3)
}

func TestRefusalStopsTheRoundButStarvesNobody(t *testing.T) {
	s := newServed(t, func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("CATNR") != "39446" {
			w.WriteHeader(http.StatusTooManyRequests)
		}
		_, _ = io.WriteString(w, tle(39446, 100))
	})
	s.ids = append(s.ids, 1, 2)
	s.after(0, 1)
	s.after(time.Hour, 1)
	s.after(time.Hour, 2)
	c, _ := s.after(2*time.Hour, 4)
	s.expectEpoch(c, 100, 100)
}

func TestAnyAnswerButGoodStopsTheHostAndItsURLRestsLongerAndGoesLast(t *testing.T) {
	for _, code := range []int{204, 301, 404, 500, 503} {
		var asked []string
		s := newServed(t, func(w http.ResponseWriter, r *http.Request) {
			if asked = append(asked, r.FormValue("CATNR")); r.FormValue("CATNR") == "1" {
				w.WriteHeader(code)
			}
			_, _ = io.WriteString(w, tle(39446, 100))
		})
		s.ids = append(s.ids, 1)
		s.after(0, 1)
		s.ids = append(s.ids, 2) // A new URL waits too.
		if c, _ := s.after(2*time.Hour-time.Second, 1); !strings.Contains(c.Downloads()[1].Error, "put off") {
			t.Error(c.Downloads())
		}
		s.after(time.Second, 4)
		s.after(4*time.Hour-time.Second, 4)
		s.after(time.Second, 5)
		s.after(8*time.Hour, 8)
		if fmt.Sprint(asked) != "[1 2 39446 1 1 2 39446 1]" {
			t.Errorf("%d: asked for %v", code, asked)
		}
	}
}

func TestConcurrentCommandsAskOnce(t *testing.T) {
	s := newServed(t, answer(403, ""))
	var commands sync.WaitGroup
	for range 20 {
		commands.Go(func() { s.load().Fetch(t.Context(), s.now) })
	}
	commands.Wait()
	if n := s.requests.Load(); n != 1 {
		t.Errorf("%d requests", n)
	}
}

func TestKeepEndsInMidRequest(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s := newServed(t, func(_ http.ResponseWriter, r *http.Request) {
		cancel()
		<-r.Context().Done()
	})
	s.load().Keep(ctx, s.now, zap.NewNop())
	s.after(59*time.Second, 1)
}

func TestNoRecordNoRequest(t *testing.T) {
	s := newServed(t, answer(200, tle(39446, 100)))
	s.write(s.cfg.StateDir, "a file in the folder's place")
	if c, problems := s.after(0, 0); len(problems) != 1 || !strings.Contains(c.Downloads()[0].Error, "cannot be recorded") {
		t.Error(problems, c.Downloads())
	}
}

func TestDamagedRecordCountsAsAnAttempt(t *testing.T) {
	s := newServed(t, answer(200, tle(39446, 100)))
	s.write(s.recordPath(), `{"Form`)
	s.after(0, 0)
	s.after(2*time.Hour, 1)
}

func TestNewerFormatsAreLeftAlone(t *testing.T) {
	const future = `{"Format":3,"Sets":"?"}`
	s := newServed(t, answer(200, tle(39446, 110)))
	s.setFile(tle(39446, 100))
	paths := []string{s.recordPath(), s.load().pastPath(39446)}
	for _, path := range paths {
		s.write(path, future)
	}
	c, problems := s.after(0, 0)
	s.expectEpoch(c, 100, 100)
	if strings.Count(fmt.Sprint(problems), "newer sidsd") != 2 {
		t.Error(problems)
	}
	for _, path := range paths {
		if data, _ := os.ReadFile(path); string(data) != future {
			t.Errorf("%s now holds %s", path, data)
		}
	}
}
