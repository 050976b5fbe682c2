package download

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/intake/clock"
)

// The rules for one URL are tested through package elements, with real content.

type anything struct{ *Remote }

func (*anything) Cached() bool                        { return true }
func (a *anything) Take(body []byte) ([]error, error) { return nil, a.Store(body) }

type fixture struct {
	*testing.T
	dir, url string
	stamp    clock.Stamp
	requests int
}

func newFixture(t *testing.T, handler http.HandlerFunc) *fixture {
	f := &fixture{T: t, dir: t.TempDir(), stamp: clock.Stamp{Boot: "b", Wall: time.Unix(1.7e9, 0)}}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		f.requests++
		handler(w, r)
	}))
	t.Cleanup(server.Close)
	f.url = server.URL
	return f
}

// fetch lets time pass and fetches as a new process would. It returns what is stored, and the last error.
func (f *fixture) fetch(after time.Duration, name, path string, requests int) (stored, failure string) {
	f.Helper()
	f.stamp.Uptime, f.stamp.Wall = f.stamp.Uptime+after, f.stamp.Wall.Add(after)
	g, content := &Group{StateDir: f.dir, Name: name, Paged: true}, &anything{}
	content.Remote = g.Add(f.url+path, content)
	problems := g.Fetch(f.Context(), func() clock.Stamp { return f.stamp })
	if f.requests != requests {
		f.Fatalf("%d requests, want %d; %v", f.requests, requests, problems)
	}
	data, _ := os.ReadFile(content.Path)
	return string(data), g.Statuses()[0].Error
}

func TestARefusalRestsTheHostForEveryGroup(t *testing.T) {
	f := newFixture(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/tle" {
			w.WriteHeader(http.StatusTooManyRequests)
		}
	})
	f.fetch(0, "elements", "/tle", 1)
	if _, failure := f.fetch(2*time.Hour-time.Second, "directory", "/list", 1); !strings.Contains(failure, "put off") {
		t.Error(failure)
	}
	f.fetch(time.Second, "directory", "/list", 2)
}

func TestUnreachedServerIsAskedSoon(t *testing.T) {
	transport := client.Transport.(*http.Transport)
	dial := transport.DialContext
	t.Cleanup(func() { transport.DialContext = dial })
	for _, cause := range []error{&net.DNSError{Name: "localhost"}, syscall.ENETUNREACH} {
		f := newFixture(t, func(http.ResponseWriter, *http.Request) {})
		transport.DialContext = func(context.Context, string, string) (net.Conn, error) {
			return nil, &net.OpError{Op: "dial", Err: cause}
		}
		f.fetch(0, "elements", "/", 0)
		transport.DialContext = dial
		f.fetch(time.Minute, "elements", "/", 0)
		f.fetch(4*time.Minute, "elements", "/", 1)
	}
}

func TestPagesComeWholeOrNotAtAll(t *testing.T) {
	other := newFixture(t, func(http.ResponseWriter, *http.Request) { t.Error("another host was asked") })
	const whole = "[0]\n" + `{"next":"?page=2","results":[1]}` + "\n[2]"
	var last http.HandlerFunc
	for want, broken := range map[string]http.HandlerFunc{
		"page 3: the server answered 500": func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusInternalServerError) },
		"page 3 is cut short":             func(http.ResponseWriter, *http.Request) {},
		"do not come to an end":           func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, `{"next":"?page=1"}`) },
		"another host":                    func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintf(w, `{"next":%q}`, other.url) },
	} {
		f := newFixture(t, func(w http.ResponseWriter, r *http.Request) {
			switch page, _ := strconv.Atoi(r.FormValue("page")); {
			case r.Header.Get("If-None-Match") != "":
				t.Error("the first page's ETag stood for all")
			case page == 0:
				w.Header().Set("ETag", `"a"`)
				w.Header().Set("Link", `</?page=9>; rel="last", </?page=1>; rel="next"`)
				fmt.Fprint(w, "[0]")
			case page == 1:
				fmt.Fprint(w, `{"next":"?page=2","results":[1]}`)
			default:
				last(w, r)
			}
		})
		last = func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "[2]") }
		f.fetch(0, "directory", "/", 3)
		last = broken
		if stored, failure := f.fetch(24*time.Hour, "directory", "/", 6); stored != whole || !strings.Contains(failure, want) {
			t.Errorf("want %q: %q, with %q stored", want, failure, stored)
		}
	}
}
