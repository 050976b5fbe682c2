package web

import (
	"cmp"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
	"github.com/sidsd/sidsd/internal/telemetry/history"
)

// A Station is what the pages show and act on. Its methods are called from any goroutine.
type Station interface {
	control.Station
	Stalled() error
	Queue() *queue.Queue
	Catalog() *catalog.Catalog
	Forecast() *passes.Forecast
	Decoder(norad int) decoders.Choice
	SkyMaps() []experience.SkyMap
	Tallies() []experience.Tally
	Spectrum(source string) []float32
}

type stationSite struct {
	frontEnd
	station   Station
	simulated bool
	telemetry *history.Reader
	reports   cache[*status.Report]
	lastWord  atomic.Pointer[lastWord]
}

func newStationSite(station Station, simulated bool, log *zap.Logger) *stationSite {
	s := &stationSite{station: station, simulated: simulated, telemetry: history.NewReader(stored{station}, log)}
	// The owner is the visitor, and may see the cause.
	s.frontEnd = newFrontEnd(s.surround, func(_ *http.Request, err error) string { return capital(err.Error()) })
	s.page("/{$}", s.overview)
	s.page("/passes", s.passList)
	s.page("/passes/{id}", s.passPage)
	s.page("/satellites", s.satelliteList)
	s.page("/satellites/{id}", s.satellitePage)
	s.page("/frames", s.frameList)
	s.page("/frames/{id}", s.framePage)
	s.page("/confirm/{action}", s.confirm)
	s.mux.HandleFunc("GET /passes/{id}/waterfall.png", s.waterfall)
	s.mux.HandleFunc("GET /login", s.logIn)
	s.mux.Handle("POST /logout", s.onlyLoggedIn(http.HandlerFunc(s.logOut)))
	s.offer("sidsd station", s.routes(log))
	return s
}

// handler sets the headers that confine the pages. On loopback it also refuses
// names, since any web site can point one of its own at 127.0.0.1.
func (s *stationSite) handler(loopback bool) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		Confine(w.Header())
		if loopback && !isLocalName(r.Host) {
			http.Error(w, "This page answers only to localhost or an IP address, such as 127.0.0.1. "+
				"Have a proxy send one of those as the Host header.", http.StatusForbidden)
			return
		}
		s.mux.ServeHTTP(w, r)
	})
}

func isLocalName(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	_, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return err == nil || strings.EqualFold(host, "localhost")
}

func (s *stationSite) report() *status.Report { return s.reports.get(s.station.Status) }

// now is by the station's clock, which a browser's need not agree with.
func (s *stationSite) now() time.Time {
	now, _ := s.station.Now()
	return now
}

func (s *stationSite) surround(r *http.Request) shell {
	report := s.report()
	login := link("login", "Log in")
	if s.loggedIn(r) {
		login = h.Form(h.Method("post"), h.Action("logout"), h.Button(text("Log out")))
	}
	return shell{
		name: report.Station, role: "ground station", sections: []string{"passes", "satellites", "frames"},
		now: s.now(), alarm: len(report.ProblemDetails) > 0,
		absent: "The daemon does not answer: check that sidsd runs, and the network or SSH tunnel.",
		footer: g.Group{login, link("api/status", "JSON")},
		notices: g.Group{
			g.If(s.simulated, notice("simulated", accent, h.Strong(text("This station is simulated. ")),
				text("The daemon and the orbits are real; the radio, the server and the date are not."))),
			s.lastWordFor(r),
		},
	}
}

// satelliteName also has a name for one that the catalog has lost.
func (s *stationSite) satelliteName(norad int, stored string) string {
	if satellite := s.station.Catalog().WithID(norad); satellite != nil {
		return satellite.Name
	}
	return cmp.Or(stored, fmt.Sprint("NORAD ", norad))
}
