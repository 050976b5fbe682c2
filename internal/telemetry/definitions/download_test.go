package definitions

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/download"
)

type anyList struct{}

func (anyList) Cached() bool                 { return false }
func (anyList) Take([]byte) ([]error, error) { return nil, nil }

func TestWhatIsSaidOfGuessedNamesKeepsNothingElseWaiting(t *testing.T) {
	const many = 21 // more than end a round
	for _, c := range []struct {
		status, absent int
		retryAfter     string
		rests          bool
	}{
		{status: 200, absent: many},
		{status: 204, absent: 1},
		{status: 302, absent: many},
		{status: 400, absent: 1},
		{status: 401, absent: 1},
		{status: 403, absent: many},
		{status: 404, absent: many},
		{status: 410, absent: 1},
		{status: 500, absent: 1},
		{status: 500, absent: many, rests: true},
		{status: 403, absent: 1, retryAfter: "60", rests: true},
		{status: 429, absent: 1, rests: true},
		{status: 503, absent: 1, rests: true},
	} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			var refused, served atomic.Int32
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				if !strings.HasPrefix(r.URL.Path, "/absent") {
					served.Add(1)
					fmt.Fprint(w, giving("any", 1))
					return
				}
				refused.Add(1)
				w.Header().Set("Location", "/login")
				w.Header().Set("Retry-After", c.retryAfter)
				w.WriteHeader(c.status)
				fmt.Fprint(w, "<html>No such file</html>")
			}))
			defer server.Close()
			var names []string
			for i := range c.absent {
				names = append(names, fmt.Sprint("absent", i))
			}
			dir, warned := t.TempDir(), new(warnings)
			library := NewLibrary(config.Decoders{URLs: []string{server.URL + "/{name}.ksy"}}, dir, warned.add)
			library.Download(t.Context(), clock.Host{}.Now, append(names, "first"))
			library.Download(t.Context(), clock.Host{}.Now, append(names, "later"))
			elements := &download.Group{StateDir: dir, Name: "elements"}
			elements.Add(server.URL+"/tle", anyList{})
			elements.Fetch(t.Context(), clock.Host{}.Now)

			wantRefused, wantServed := c.absent, 3
			if c.rests {
				wantRefused, wantServed = min(c.absent, many-1), 0
			}
			if int(refused.Load()) != wantRefused || int(served.Load()) != wantServed {
				t.Errorf("%d refused and %d served, want %d and %d",
					refused.Load(), served.Load(), wantRefused, wantServed)
			}
			if blames := strings.Contains((*warned)[0], "too often"); blames && !c.rests {
				t.Errorf("wrong advice: %s", (*warned)[0])
			}
		})
	}
}
