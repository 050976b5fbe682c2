package web

import (
	"embed"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"path"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/status"
)

//go:embed assets
var assets embed.FS

// The system's own table may be wrong, as Windows's often is for scripts.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8",
	".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

type site struct {
	station   Station
	simulated bool

	reports   cache[*status.Report]
	schedules cache[*schedule]
	activity  cache[activity]
}

func (s *site) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) { ServeAsset(w, r, "index.html") })
	mux.HandleFunc("GET /assets/{name}", func(w http.ResponseWriter, r *http.Request) { ServeAsset(w, r, r.PathValue("name")) })
	mux.HandleFunc("GET /api/status", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, s.report()) })
	mux.HandleFunc("GET /api/page", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, s.page()) })
	mux.Handle("GET /metrics", metrics(s.report))
	mux.HandleFunc("GET /healthz", s.health)
	return mux
}

// ServeAsset answers with one of the page's files. Any site can use base.css,
// status.css, contents.js, dom.js and icon.svg.
func ServeAsset(w http.ResponseWriter, r *http.Request, name string) {
	ServeFile(w, r, assets, "assets/"+name)
}

// ServeFile answers with a page, style sheet, script or image from files.
func ServeFile(w http.ResponseWriter, r *http.Request, files embed.FS, name string) {
	content, err := files.ReadFile(name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	_, _ = w.Write(content) // It fails only if the browser has gone.
}

func (s *site) report() *status.Report {
	report, _ := s.agedReport()
	return report
}

func (s *site) agedReport() (*status.Report, time.Duration) {
	return s.reports.get(nil, s.station.Status)
}

// health reads no database, so it answers while the database does not.
func (s *site) health(w http.ResponseWriter, _ *http.Request) {
	err := s.station.Stalled()
	if failure := s.station.Queue().Health().Err; err == nil && failure != nil {
		err = fmt.Errorf("storage: %w", failure)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, "OK")
}

func writeJSON(w http.ResponseWriter, value any) {
	text, err := json.Marshal(value)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(append(text, '\n'))
}

// Confine sets the headers that keep a page to its own scripts, styles and data.
func Confine(header http.Header) {
	header.Set("Content-Security-Policy", policy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Cache-Control", "no-store")
}

// guard sets the headers that confine the page. On loopback it also refuses
// names, since any web site can point one of its own at 127.0.0.1.
func guard(next http.Handler, loopback bool) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		Confine(w.Header())
		if loopback && !isLocalName(r.Host) {
			http.Error(w, "This page answers only to localhost or an IP address, such as 127.0.0.1. Have a proxy send one of those as the Host header.", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func isLocalName(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	_, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return err == nil || strings.EqualFold(host, "localhost")
}
