package download

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/intake/clock"
)

// A stoppable is a program that is started again and again, and a server that can stop it.
type stoppable struct {
	*testing.T
	dir, url string
	stamp    clock.Stamp

	mu      sync.Mutex
	handler http.HandlerFunc
	cancel  context.CancelCauseFunc
	asked   []string
}

func newStoppable(t *testing.T) *stoppable {
	s := &stoppable{T: t, dir: t.TempDir(), stamp: clock.Stamp{Boot: "b", Wall: time.Unix(1.7e9, 0)}}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		s.asked = append(s.asked, r.URL.Path)
		handler := s.handler
		s.mu.Unlock()
		handler(w, r)
	}))
	t.Cleanup(server.Close)
	s.url = server.URL
	return s
}

// stop gives a cause, as a signal does. Package http returns that in place of context.Canceled.
func (s *stoppable) stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cancel(os.ErrProcessDone)
}

func (s *stoppable) stopAndHang(_ http.ResponseWriter, r *http.Request) {
	s.stop()
	<-r.Context().Done()
}

func succeed(http.ResponseWriter, *http.Request) {}

func (s *stoppable) group(name string, paths ...string) *Group {
	g := &Group{StateDir: s.dir, Name: name, Paged: true}
	for _, path := range paths {
		content := &anything{}
		content.Remote = g.Add(s.url+path, content)
	}
	return g
}

// run lets time pass, fetches, and returns the paths that the server was asked for.
func (s *stoppable) run(after time.Duration, handler http.HandlerFunc, g *Group) []string {
	s.stamp.Uptime, s.stamp.Wall = s.stamp.Uptime+after, s.stamp.Wall.Add(after)
	ctx, cancel := context.WithCancelCause(s.Context())
	defer cancel(nil)
	s.mu.Lock()
	s.handler, s.cancel, s.asked = handler, cancel, nil
	s.mu.Unlock()
	g.Fetch(ctx, func() clock.Stamp { return s.stamp })
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.asked
}

func (s *stoppable) expect(asked []string, want ...string) {
	s.Helper()
	if !slices.Equal(asked, want) {
		s.Fatalf("at %v, asked for %q, want %q", s.stamp.Uptime, asked, want)
	}
}

func TestACutOffRestsNoHostAndIsRepeatedSoon(t *testing.T) {
	for name, cutOff := range map[string]func(s *stoppable){
		"while connecting": func(s *stoppable) {
			transport := client.Transport.(*http.Transport)
			dial := transport.DialContext
			defer func() { transport.DialContext = dial }()
			transport.DialContext = func(context.Context, string, string) (net.Conn, error) {
				s.stop()
				return nil, &net.DNSError{Name: "localhost", Err: "operation was canceled"}
			}
			s.expect(s.run(0, succeed, s.group("elements", "/a")))
		},
		"before the answer": func(s *stoppable) {
			s.expect(s.run(0, s.stopAndHang, s.group("elements", "/a", "/b")), "/a")
		},
		"in the body": func(s *stoppable) {
			s.expect(s.run(0, func(w http.ResponseWriter, r *http.Request) {
				_, _ = w.Write(make([]byte, 16<<20)) // More than the sockets hold, so the client is reading.
				s.stopAndHang(w, r)
			}, s.group("elements", "/a")), "/a")
		},
		"on the second page": func(s *stoppable) {
			s.expect(s.run(0, func(w http.ResponseWriter, r *http.Request) {
				if r.URL.Path == "/more" {
					s.stopAndHang(w, r)
				}
				fmt.Fprint(w, `{"next":"/more"}`)
			}, s.group("elements", "/a")), "/a", "/more")
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStoppable(t)
			cutOff(s)
			s.expect(s.run(0, succeed, s.group("directory", "/list")), "/list")
			s.expect(s.run(0, succeed, s.group("elements", "/a", "/b")), "/b")
			s.expect(s.run(time.Minute-time.Second, succeed, s.group("elements", "/a", "/b")))
			s.expect(s.run(time.Second, succeed, s.group("elements", "/a", "/b")), "/a")
		})
	}
}

func TestARestartLoopAsksSeldom(t *testing.T) {
	s := newStoppable(t)
	var minutes []int
	for minute := range 300 {
		if len(s.run(time.Minute, s.stopAndHang, s.group("elements", "/a"))) > 0 {
			minutes = append(minutes, minute)
		}
	}
	if want := []int{0, 1, 5, 21, 141, 261}; !slices.Equal(minutes, want) {
		t.Errorf("asked in minutes %v, want %v", minutes, want)
	}
}

func TestARestartLoopRepeatsFewOfManyURLs(t *testing.T) {
	for _, urls := range []int{2, 3, 20} {
		s, requests := newStoppable(t), 0
		var paths []string
		for i := range urls {
			paths = append(paths, fmt.Sprint("/", i))
		}
		for range 120 {
			requests += len(s.run(time.Minute, s.stopAndHang, s.group("elements", paths...)))
		}
		if requests < urls || requests > urls+earlyRepeats {
			t.Errorf("%d requests for %d URLs in 2 hours", requests, urls)
		}
	}
}

func TestCutOffsDoNotLengthenTheRestAfterARefusal(t *testing.T) {
	s := newStoppable(t)
	for range 3 {
		s.expect(s.run(time.Hour, s.stopAndHang, s.group("elements", "/a")), "/a")
	}
	s.expect(s.run(time.Hour, http.NotFound, s.group("elements", "/a")), "/a")
	s.expect(s.run(2*time.Hour-time.Second, succeed, s.group("elements", "/a", "/b")))
	s.expect(s.run(time.Second, succeed, s.group("elements", "/a")), "/a")
}

func TestAReleasedRecordOfACrashIsRepeatedSoon(t *testing.T) {
	s := newStoppable(t)
	g := s.group("elements", "/a")
	const released = `{"Format":2,"Since":{"Boot":"b","Wall":"2023-11-14T22:13:20Z"},` +
		`"Error":"the last attempt has not finished","Unreached":false}`
	path := g.remotes[0].recordPath
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(released), 0o600); err != nil {
		t.Fatal(err)
	}
	s.expect(s.run(time.Second, succeed, g))
	s.expect(s.run(time.Minute, succeed, g), "/a")
}

func TestFinishWaitsForOneDownloadOnly(t *testing.T) {
	s := newStoppable(t)
	g := s.group("elements", "/a", "/b")
	seen := make(chan Status, 2)
	s.expect(s.run(0, func(http.ResponseWriter, *http.Request) {
		go func() {
			g.Finish()
			seen <- g.Statuses()[0]
		}()
		for !g.finished.Load() {
			time.Sleep(time.Millisecond)
		}
	}, g), "/a")
	if status := <-seen; status.LastSuccess.IsZero() {
		t.Errorf("Finish returned at %+v", status)
	}
}
