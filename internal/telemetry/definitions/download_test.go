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
				w.Header().Set("Retry-After", c.retryAfter)
				w.WriteHeader(c.status)
				fmt.Fprint(w, "<html>No such file</html>")
			}))
			defer server.Close()
			var names []string
			for i := range c.absent {
				names = append(names, fmt.Sprint("absent", i, "x"))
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

func TestADecoderIsFoundUnderAnotherFileName(t *testing.T) {
	files := map[string]string{
		"/raw/polyitan.ksy": giving("polyitan1", 1), "/raw/astrocast.ksy": giving("astrocast", 2),
		"/raw/oresat0_5.ksy": giving("oresat0_5", 3), "/raw/bdsat.ksy": giving("bdsat", 4),
	}
	var asked atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if name, moved := strings.CutPrefix(r.URL.Path, "/old/"); moved {
			asked.Add(1)
			http.Redirect(w, r, "/raw/"+name, http.StatusFound)
		} else if text, there := files[r.URL.Path]; there {
			fmt.Fprint(w, text)
		} else {
			http.NotFound(w, r)
		}
	}))
	defer server.Close()
	warned, now := new(warnings), clock.Host{}.Now()
	library := NewLibrary(config.Decoders{URLs: []string{server.URL + "/old/{name}.ksy"}}, t.TempDir(), warned.add)
	library.Download(t.Context(), func() clock.Stamp { return now },
		[]string{"polyitan1", "Astrocast", "oresat05", "bdsat2"})
	// The file of bdsat is another satellite's, and must not decode the frames of bdsat2.
	for name, want := range map[string]int64{"polyitan1": 1, "Astrocast": 2, "oresat05": 3, "bdsat2": 0, "bdsat": 4} {
		if got := valueOf(library.Choose(named(name, true))); got != want {
			t.Errorf("%s gives %d, want %d", name, got, want)
		}
	}
	warned.expect(t, "bdsat2.ksy: the server answered 404")

	asked.Store(0)
	now.Uptime, now.Wall = now.Uptime+refresh, now.Wall.Add(refresh)
	library.Download(t.Context(), func() clock.Stamp { return now }, []string{"polyitan1"})
	if warned.expect(t); asked.Load() != 1 {
		t.Errorf("%d requests on the next day, want one for the file that was found", asked.Load())
	}
}
