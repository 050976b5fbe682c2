package web

import (
	"embed"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/telemetry/history"
	"github.com/sidsd/sidsd/internal/web/page"
)

//go:embed assets
var assets embed.FS

type site struct {
	station   Station
	simulated bool

	reports  cache[*status.Report]
	activity cache[activity]
	heard    cache[heard]
}

func (s *site) routes(log *zap.Logger) http.Handler {
	mux := http.NewServeMux()
	page.Handle(mux, assets)
	mux.HandleFunc("GET /api/status", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, s.report()) })
	mux.HandleFunc("GET /api/page", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, s.page()) })
	history.Handle(mux, stored{s.station}, log)
	mux.Handle("GET /metrics", metrics(s.report))
	mux.HandleFunc("GET /healthz", s.health)
	return mux
}

func (s *site) report() *status.Report {
	report, _ := s.agedReport()
	return report
}

func (s *site) agedReport() (*status.Report, time.Duration) {
	return s.reports.get(s.station.Status)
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

// guard sets the headers that confine the page. On loopback it also refuses
// names, since any web site can point one of its own at 127.0.0.1.
func guard(next http.Handler, loopback bool) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		page.Confine(w.Header())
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
