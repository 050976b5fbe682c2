package web

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"net/http"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/telemetry/history"
)

// An archive is the part of the store that the public reads.
type archive interface {
	List(
		ctx context.Context, filter store.Filter, order store.Order, after store.Cursor, limit int,
	) ([]store.Frame, store.Cursor, error)
	Frame(ctx context.Context, id int64) (*store.Frame, error)
	Payloads(ctx context.Context, filter store.Filter, order store.Order) iter.Seq2[[]store.Payload, error]
	Stats(ctx context.Context, norad int) (store.Stats, error)
	Stations(ctx context.Context, norad int, text string, ranking store.Ranking) ([]store.StationCount, int, error)
	Satellites(
		ctx context.Context, search store.SatelliteSearch, ranking store.Ranking,
	) ([]store.SatelliteCount, int, error)
	Locations(ctx context.Context, norad, limit int) ([]store.Location, error)
	Timeline(ctx context.Context, norad int, from, to time.Time, step time.Duration) ([]store.Bucket, error)
	Aliases() store.Aliases
}

// Receiver says what a receiver's pages need to know besides its frames. All of it may be left out.
type Receiver struct {
	Names      map[int]string // of satellites
	Decoders   Decoders
	NeedsToken bool // to submit
}

// A receiverSite is public. Nothing in it shows a sender's address, or fields that SiDS does not know.
type receiverSite struct {
	frontEnd
	Receiver
	db        archive
	log       *zap.Logger
	telemetry *history.Reader
	whole     cache[madeSummary] // for the overview, which most visitors have open
}

// Handler returns a receiver's pages, their files, and /api/.
func (options Receiver) Handler(db *store.Store, log *zap.Logger) http.Handler {
	return newReceiverSite(db, options, log)
}

func newReceiverSite(db archive, options Receiver, log *zap.Logger) *receiverSite {
	s := &receiverSite{Receiver: options, db: db, log: log}
	s.telemetry = history.NewReader(s, log)
	s.frontEnd = newFrontEnd(receiverShell, func(r *http.Request, err error) string {
		if r.Context().Err() == nil { // The cause goes only to the log, as it may name a host or a path.
			log.Warn("cannot read the frames", zap.String("route", r.Pattern), zap.Error(err))
		}
		return "Storage is unavailable just now. This page keeps trying."
	})
	s.page("/{$}", s.overview)
	s.page("/stations", s.stationList)
	s.page("/stations/{name...}", s.stationPage)
	s.page("/satellites", s.satelliteList)
	s.page("/satellites/{id}", s.satellitePage)
	s.page("/frames", s.frameList)
	s.page("/frames/{id}", s.framePage)
	s.offer("sidsd receiver", s.routes())
	return s
}

func (s *receiverSite) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	Confine(w.Header())
	s.mux.ServeHTTP(w, r)
}

func receiverShell(*http.Request) shell {
	return shell{
		name: "SiDS receiver", sections: []string{"satellites", "stations", "frames"}, now: time.Now(),
		absent: "The server does not answer.",
	}
}

// Busy refuses a request to a receiver because too many like it are in progress: a person with a page, a
// program with JSON.
func Busy(w http.ResponseWriter, r *http.Request, what string) {
	if Confine(w.Header()); !wantsPage(r) {
		api.Busy(w, what)
		return
	}
	w.Header().Set("Retry-After", "30")
	v := errorView(http.StatusTooManyRequests, "Too busy",
		"Too many "+what+" are running. Try again in a little while.")
	v.still = strings.HasPrefix(r.URL.Path, "/api/") // A download is not a page to fetch again and again.
	frontEnd{shell: receiverShell}.send(w, r, v)
}

func (s *receiverSite) routes() []route {
	get := func(r route, answer func(http.ResponseWriter, *http.Request, query) error) route {
		r.handler = s.answering(answer, r.parameters)
		return r
	}
	return append(telemetryRoutes(s.telemetry),
		get(route{
			path: "/api/frames", summary: "A page of frames", answer: frameList{},
			parameters: []string{"norad", "station", "since", "until", "order", "limit", "cursor"},
		}, s.frames),
		get(route{
			path: "/api/stats", summary: "Totals, and the 100 stations and satellites with the most frames",
			answer: statistics{}, parameters: []string{"norad"},
		}, s.stats),
		get(route{
			path: "/api/page", summary: "The same as /api/stats", answer: statistics{}, parameters: []string{"norad"},
			deprecated: true,
		}, s.stats),
		get(route{
			path: "/api/export", summary: "A file of frames, the oldest first",
			media:      []string{"text/csv", "application/x-ndjson", "application/octet-stream", "text/plain"},
			parameters: []string{"format", "norad", "station", "since", "until"},
		}, s.export),
		route{path: "/metrics", summary: "Counts for Prometheus", media: plainText},
		route{path: "/healthz", summary: "OK, or 503 while storage fails", media: plainText},
	)
}

// answering takes a function that returns an error only if it has not begun to answer.
func (s *receiverSite) answering(
	answer func(http.ResponseWriter, *http.Request, query) error, parameters []string,
) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		q, err := parseQuery(r.URL.RawQuery, parameters...)
		if err == nil {
			err = answer(w, r, q)
		}
		if err != nil && wantsPage(r) { // A person has followed a link to an export.
			v := s.failure(r, err)
			v.still = true
			s.send(w, r, v)
		} else if err != nil {
			api.Fail(w, r, s.log, err)
		}
	}
}

func (s *receiverSite) satelliteName(norad int) string {
	return cmp.Or(s.Names[norad], fmt.Sprint("NORAD ", norad))
}
