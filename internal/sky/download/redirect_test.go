package download

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
)

// A web is one handler behind an http and an https server on loopback.
type web struct {
	plain, secure string
	asked         []*http.Request
}

func newWeb(t *testing.T, handler http.HandlerFunc) *web {
	w := &web{}
	noting := http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		w.asked = append(w.asked, r)
		handler(out, r)
	})
	plain, secure := httptest.NewServer(noting), httptest.NewTLSServer(noting)
	transport := client.Transport.(*http.Transport)
	transport.TLSClientConfig = secure.Client().Transport.(*http.Transport).TLSClientConfig
	t.Cleanup(func() {
		plain.Close()
		secure.Close()
		transport.TLSClientConfig = nil
	})
	w.plain, w.secure = plain.URL, secure.URL
	return w
}

// get fetches one address, always at the same moment.
func get(t *testing.T, g *Group, address string) (stored string, status Status) {
	content := &anything{}
	content.Remote = g.Add(address, content)
	g.Fetch(t.Context(), func() clock.Stamp { return clock.Stamp{Boot: "b", Wall: time.Unix(1.7e9, 0)} })
	data, _ := os.ReadFile(content.Path)
	return string(data), g.Statuses()[0]
}

func standIn[T any](t *testing.T, variable *T, value T) {
	old := *variable
	*variable = value
	t.Cleanup(func() { *variable = old })
}

func TestRedirects(t *testing.T) {
	var w *web
	w = newWeb(t, func(out http.ResponseWriter, r *http.Request) {
		moves := map[string]string{
			"/up": w.secure + "/list", "/down": w.plain + "/list", "/updown": w.secure + "/down", "/loop": "/loop",
			"/echo": w.secure + "/list?" + r.URL.RawQuery, "/ftp": "ftp://127.0.0.1/list", "/lost": w.secure + "/none",
			"/login": strings.Replace(w.secure, "//", "//me:sesame@", 1) + "/list", "/paged": w.secure + "/new/",
		}
		switch to, moved := moves[r.URL.Path]; {
		case moved:
			http.Redirect(out, r, to, http.StatusMovedPermanently)
		case r.URL.Path == "/new/":
			out.Header().Set("Link", `<../list>; rel="next"`)
			fmt.Fprint(out, "[0]")
		case r.URL.Path == "/list":
			fmt.Fprint(out, "[1]")
		default:
			http.NotFound(out, r)
		}
	})
	for _, c := range []struct {
		address, stored, failure string
		requests                 int
	}{
		{w.plain + "/up", "[1]", "", 2},
		{w.secure + "/up?key=sesame", "[1]", "", 2},
		{w.secure + "/echo?format=json&status=active", "[1]", "", 2},
		{w.plain + "/paged", "[0]\n[1]", "", 3},
		{w.secure + "/down", "", "from https to http", 1},
		{w.plain + "/updown", "", "from https to http", 2},
		{w.plain + "/echo?key=sesame", "", "with a key", 1},
		{strings.Replace(w.secure, "//", "//me:sesame@", 1) + "/up", "", "with a key", 1},
		{w.plain + "/login", "", "with a key", 1},
		{w.plain + "/ftp", "", "no HTTP address", 1},
		{w.plain + "/loop", "", "after 5 redirects", 6},
		{w.plain + "/lost", "", "/none: the server answered 404", 2},
	} {
		w.asked = nil
		stored, status := get(t, &Group{StateDir: t.TempDir(), Name: "directory", Paged: true, Redirects: true},
			c.address)
		failedRightly := strings.Contains(status.Error, c.failure) && (status.Error == "") == (c.failure == "")
		if stored != c.stored || !failedRightly || len(w.asked) != c.requests ||
			strings.Contains(status.Error, "sesame") {
			t.Errorf("%+v: stored %q after %d requests: %s", c, stored, len(w.asked), status.Error)
		}
		for _, r := range w.asked[1:] {
			sent := fmt.Sprint(r.URL, r.Header)
			if strings.Contains(sent, "sesame") || strings.Contains(sent, "Authoriz") {
				t.Errorf("%s: a redirect carried %s", c.address, sent)
			}
		}
	}

	stays := func(g *Group, want string) {
		t.Helper()
		w.asked, g.StateDir = nil, t.TempDir()
		if _, status := get(t, g, w.plain+"/up"); len(w.asked) != 1 || !strings.Contains(status.Error, want) {
			t.Errorf("%d requests, and %q; want one, and %q", len(w.asked), status.Error, want)
		}
	}
	stays(&Group{Name: "elements"}, "put the new address in elements.urls")
	for host, want := range map[string]bool{
		"celestrak.org": true, "WWW.CelesTrak.com.:443": true, "nocelestrak.org": false,
	} {
		if atCelesTrak(&url.URL{Host: host}) != want {
			t.Errorf("%s is CelesTrak: want %v", host, want)
		}
	}
	standIn(t, &celestrakDomains, []string{"127.0.0.1"})
	stays(&Group{Name: "directory", Redirects: true}, "CelesTrak forbids")
}

func TestSatNOGSGetsTheKeyOnlyWhenItAsks(t *testing.T) {
	for _, code := range []int{http.StatusUnauthorized, http.StatusForbidden} {
		t.Run(fmt.Sprint(code), func(t *testing.T) {
			w := newWeb(t, func(out http.ResponseWriter, r *http.Request) {
				switch key := r.Header.Get("Authorization"); {
				case r.URL.Path == "/open" && key == "":
					fmt.Fprint(out, "[]")
				case key != "Token right":
					out.WriteHeader(code)
				case r.URL.Path == "/moved":
					http.Redirect(out, r, "/open", http.StatusFound)
				case r.URL.RawQuery == "":
					fmt.Fprint(out, `{"next":"?page=2"}`)
				default:
					fmt.Fprint(out, "[2]")
				}
			})
			cfg := &config.Config{Path: filepath.Join(t.TempDir(), "config.yaml"), StateDir: t.TempDir()}
			file := filepath.Join(filepath.Dir(cfg.Path), config.SatNOGSKeyFile)
			try := func(key, address string, requests int, want string) Status {
				t.Helper()
				if key != "" {
					if err := os.WriteFile(file, []byte(key+"\n"), 0o600); err != nil {
						t.Fatal(err)
					}
				}
				w.asked = nil
				stored, status := get(t, &Group{StateDir: cfg.StateDir, Name: "x", Paged: true, Key: cfg.SatNOGSKey()},
					address)
				if len(w.asked) != requests || !strings.Contains(stored+status.Error, want) {
					t.Errorf("%s: %d requests gave %q, %q; want %d and %q",
						address, len(w.asked), stored, status.Error, requests, want)
				}
				return status
			}
			standIn(t, &config.SatNOGSHost, "127.0.0.1")
			if status := try("", w.secure+"/list", 1, "from your profile, and put it in "+file); !status.WantsKey {
				t.Error("the status does not ask for a key")
			}
			try("", w.secure+"/list", 0, "wants a key")
			try("wrong", w.secure+"/list", 2, "refuses the key")
			try("wrong", w.secure+"/list", 0, "refuses the key")
			try("wrong", w.secure+"/open", 1, "[]")
			if status := try("right", w.secure+"/list", 3, "[2]"); status.WantsKey || status.Error != "" {
				t.Errorf("%+v", status)
			}
			try("right", w.plain+"/list", 1, "only by https")
			try("right", w.secure+"/moved", 2, "not followed with a key")

			config.SatNOGSHost, cfg.StateDir = "another", t.TempDir()
			try("right", w.secure+"/list", 1, fmt.Sprint("answered ", code))
		})
	}
}
