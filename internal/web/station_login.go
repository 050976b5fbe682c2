package web

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/support/api"
)

// cookieLife is the longest that browsers allow.
const cookieLife = 400 * day

// LoginURL returns the link that uses a token, on the page at an address.
func LoginURL(base, token string) string {
	// A proxy need not say that the browser speaks TLS, but the link knows.
	return at(strings.TrimSuffix(base, "/")+"/login", "token", token, "tls",
		choose(strings.HasPrefix(base, "https:"), "1", ""))
}

// cookieName differs between stations, since a browser shares cookies among the ports of one host, as of SSH tunnels.
func (s *stationSite) cookieName() string {
	cfg := s.station.Catalog().Config
	host, _ := os.Hostname() // Without it, the rest still tells most stations apart.
	return fmt.Sprintf("sidsd-%.4x", sha256.Sum256([]byte(host+cfg.StateDir)))
}

// setCookie names no path, so the browser takes the site's root, whatever a proxy has put before it.
func (s *stationSite) setCookie(w http.ResponseWriter, r *http.Request, secret string, life time.Duration) {
	http.SetCookie(w, &http.Cookie{
		Name: s.cookieName(), Value: secret, MaxAge: int(life / time.Second), HttpOnly: true,
		SameSite: http.SameSiteLaxMode,
		Secure:   r.URL.Query().Has("tls") || r.Header.Get("X-Forwarded-Proto") == "https",
	})
}

// login returns the secret of the request's login, or "".
func (s *stationSite) login(r *http.Request) string {
	for _, cookie := range r.CookiesNamed(s.cookieName()) {
		if s.station.Logins().Valid(cookie.Value) {
			return cookie.Value
		}
	}
	return ""
}

func (s *stationSite) loggedIn(r *http.Request) bool { return s.login(r) != "" }

// logIn uses up a link. A program that only previews it, or a page that only embeds it, does not.
func (s *stationSite) logIn(w http.ResponseWriter, r *http.Request) {
	token, destination := r.URL.Query().Get("token"), r.Header.Get("Sec-Fetch-Dest")
	opened := r.Method == http.MethodGet && (destination == "" || destination == "document")
	if token != "" && opened {
		if secret, ok := s.station.Logins().LogIn(token); ok {
			s.setCookie(w, r, secret, cookieLife)
			s.tell(secret, good, "You are logged in, and can act on this station.")
			redirect(w, r, "")
			return
		}
	}
	switch {
	case s.loggedIn(r):
		redirect(w, r, "")
	case token != "":
		s.send(w, r, loginView(http.StatusForbidden, "This link no longer works", fmt.Sprintf(
			"A link works once, within %.0f minutes, and only until sidsd restarts.", control.LinkLife.Minutes())))
	default:
		s.send(w, r, loginView(http.StatusOK, "Log in", "Anyone may look at this station. To act on it, you log in."))
	}
}

func loginView(code int, title, why string) view {
	return view{title: title, code: code, still: true,
		body: g.Group{heading(title), h.Section(h.Class("card"), div("pad",
			para("", why+" There is no password. On the station's computer, run:"),
			h.Pre(text("sudo sidsd page")),
			para("", "It prints a link. Open that in this browser, which then stays logged in."),
			h.P(h.Class("muted"), advice(`Behind a proxy, give it this page's address: "sidsd page --url ADDRESS".`)),
		))}}
}

func (s *stationSite) logOut(w http.ResponseWriter, r *http.Request) {
	// If the disk fails, the browser still loses the only copy of the secret.
	_ = s.station.Logins().LogOut(s.login(r))
	s.setCookie(w, r, "", -time.Second)
	redirect(w, r, "")
}

// onlyLoggedIn guards all that changes something.
func (s *stationSite) onlyLoggedIn(next http.Handler) http.Handler {
	refuse := func(w http.ResponseWriter, r *http.Request, page view, words string) {
		if wantsPage(r) {
			s.send(w, r, page)
		} else {
			api.Reply(w, http.StatusForbidden, &api.Refusal{Message: words})
		}
	}
	sameSite := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		const foreign = "the request came from another site, " +
			"or through a proxy that has no TLS and changes the Host header"
		switch {
		case sameSite.Check(r) != nil:
			refuse(w, r, errorView(http.StatusForbidden, "Nothing was done", capital(foreign)+"."), foreign)
		case !s.loggedIn(r):
			refuse(w, r, loginView(http.StatusForbidden, "Log in first", "Nothing was done."),
				`not logged in; open a link from "sidsd page", and send the cookie that it sets`)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// A lastWord is what came of the last action, for the browser that asked.
type lastWord struct {
	login string
	tone  tone
	words string
	until time.Time
}

func (s *stationSite) tell(login string, t tone, words string) {
	s.lastWord.Store(&lastWord{login, t, words, time.Now().Add(choose(t == bad, time.Minute, 15*time.Second))})
}

func (s *stationSite) lastWordFor(r *http.Request) g.Node {
	word := s.lastWord.Load()
	if word == nil || time.Now().After(word.until) || word.login != s.login(r) {
		return nil
	}
	return notice("done", word.tone, h.Role("status"), advice(word.words))
}
