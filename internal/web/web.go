// Package web is the pages of a station and of a receiver, and their JSON routes. Pages are
// made on the server, each at its own address, and nothing is worked out between requests.
//
// Files named station_* and receiver_* are one side's; draw_* make the charts; the rest is shared.
// assets/page.js fetches an open page again and again, and changes what differs.
package web

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"net/http"
	"path"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/telemetry/history"
)

//go:embed assets
var assets embed.FS

// The system's own table may be wrong, as Windows's often is for scripts.
var contentTypes = map[string]string{
	".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'self'; form-action 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// Confine sets the headers that keep a page to its own scripts, styles and data.
func Confine(header http.Header) {
	header.Set("Content-Security-Policy", policy)
	header.Set("X-Content-Type-Options", "nosniff")
	// With no-referrer a form would name no origin, and over plain HTTP that is all there is to check.
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Cache-Control", "no-store")
}

// A view is one page's own part.
type view struct {
	title string
	body  g.Group
	code  int  // the HTTP status, if it is not 200
	still bool // the script leaves it alone: it asks a question, or was dear to make
}

// A pageFunc makes a view. Its error may be an api.Refusal, a missing, or a moved.
type pageFunc func(*http.Request) (view, error)

// missing says what a page's address names, and is not there.
type missing string

func (m missing) Error() string { return string(m) }

// moved is the address that a page has instead.
type moved string

func (m moved) Error() string { return "moved to " + string(m) }

// A frontEnd is what a station's pages and a receiver's have in common.
type frontEnd struct {
	mux   *http.ServeMux
	shell func(*http.Request) shell
	// explain says what a visitor is told of a failure that is not theirs.
	explain func(*http.Request, error) string
}

func newFrontEnd(shell func(*http.Request) shell, explain func(*http.Request, error) string) frontEnd {
	f := frontEnd{http.NewServeMux(), shell, explain}
	f.mux.HandleFunc("GET /assets/{name}", serveAsset)
	f.page("/", func(*http.Request) (view, error) { return view{}, missing("There is no page at this address.") })
	return f
}

// serveAsset lets a browser keep a file for as long as it stays the same.
func serveAsset(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	content, err := assets.ReadFile("assets/" + name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", fmt.Sprintf(`"%.8x"`, sha256.Sum256(content)))
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
}

// page serves a view. The one for unknown addresses is not for a program that mistyped a route.
func (f frontEnd) page(pattern string, build pageFunc) {
	f.mux.HandleFunc("GET "+pattern, func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, "/api/") {
			api.Reply(w, http.StatusNotFound, &api.Refusal{Message: "no such route to GET; see /api/openapi.json"})
			return
		}
		v, err := build(r)
		if to, is := errors.AsType[moved](err); is {
			redirect(w, r, string(to))
			return
		} else if err != nil {
			v = f.failure(r, err)
		}
		f.send(w, r, v)
	})
}

func (f frontEnd) failure(r *http.Request, err error) view {
	if _, is := errors.AsType[missing](err); is {
		return errorView(http.StatusNotFound, "Not found", err.Error())
	}
	if _, is := errors.AsType[*api.Refusal](err); is {
		return errorView(http.StatusBadRequest, "This address has a mistake", err.Error())
	}
	if errors.Is(err, history.ErrBusy) {
		return errorView(http.StatusTooManyRequests, "Too busy", busyWords)
	}
	return errorView(http.StatusServiceUnavailable, "The frames cannot be read", f.explain(r, err))
}

const busyWords = "Too many pages are being asked for just now. This one keeps trying."

// errorView goes on refreshing if waiting may mend it.
func errorView(code int, title, words string) view {
	return view{
		title: title, code: code, still: code != http.StatusServiceUnavailable && code != http.StatusTooManyRequests,
		body: g.Group{
			heading(title),
			h.Section(h.Class("card"), div("pad", para("", words), h.P(link("./", "Go to the overview")))),
		},
	}
}

func (f frontEnd) send(w http.ResponseWriter, r *http.Request, v view) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(cmp.Or(v.code, http.StatusOK))
	out := bufio.NewWriter(w)
	if document(r, f.shell(r), v).Render(out) == nil { // It fails only if the browser has gone.
		_ = out.Flush()
	}
}

// wantsPage reports whether a request comes from a person's browser, and not from a program.
func wantsPage(r *http.Request) bool { return strings.Contains(r.Header.Get("Accept"), "text/html") }
