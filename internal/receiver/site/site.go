// Package site is a receiver's public side: its page, JSON API and exports.
// Nothing here shows a sender's address, or fields that SiDS does not know.
package site

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/support/page"
)

//go:embed assets
var assets embed.FS

// An archive is the part of the store that the public reads.
type archive interface {
	List(ctx context.Context, filter store.Filter, order store.Order, after store.Cursor, limit int) ([]store.Frame, store.Cursor, error)
	Stats(ctx context.Context, norad int) (store.Stats, error)
	Timeline(ctx context.Context, norad int, from, to time.Time, step time.Duration) ([]store.Bucket, error)
}

type site struct {
	db    archive
	names map[int]string
	log   *zap.Logger
}

// New returns the handler of the page, its files and /api/. The satellites' names may be nil.
func New(db *store.Store, names map[int]string, log *zap.Logger) http.Handler {
	return (&site{db: db, names: names, log: log}).routes()
}

func (s *site) routes() http.Handler {
	mux := http.NewServeMux()
	page.Handle(mux, assets)
	mux.Handle("GET /api/frames", s.api(s.frames, "norad", "station", "since", "until", "order", "limit", "cursor"))
	mux.Handle("GET /api/stats", s.api(s.stats, "norad"))
	mux.Handle("GET /api/page", s.api(s.page, "norad"))
	mux.Handle("GET /api/export", s.api(s.export, "format", "norad", "station", "since", "until"))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		page.Confine(w.Header())
		mux.ServeHTTP(w, r)
	})
}

// api makes a route of a function that takes the named parameters. That returns
// an error only if it has not begun to answer.
func (s *site) api(answer func(http.ResponseWriter, *http.Request, query) error, parameters ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		q, err := parseQuery(r.URL.RawQuery, parameters...)
		if err == nil {
			err = answer(w, r, q)
		}
		if err != nil {
			s.fail(w, r, err)
		}
	}
}

// Busy refuses a request to /api/ because too many like it are in progress.
func Busy(w http.ResponseWriter, what string) {
	page.Confine(w.Header())
	w.Header().Set("Retry-After", "30")
	reply(w, http.StatusTooManyRequests, &refusal{Message: "too many " + what + " are running; try again later"})
}

// fail keeps the cause of a storage error for the log, as it may name a host or a path.
func (s *site) fail(w http.ResponseWriter, r *http.Request, err error) {
	if bad, ok := errors.AsType[*refusal](err); ok {
		reply(w, http.StatusBadRequest, bad)
		return
	}
	if r.Context().Err() == nil {
		s.log.Warn("cannot read the frames", zap.String("route", r.Pattern), zap.Error(err))
	}
	w.Header().Set("Retry-After", "10")
	reply(w, http.StatusServiceUnavailable, &refusal{Message: "storage is unavailable; try again later"})
}

// reply sends an answer that is short whatever is stored.
func reply(w http.ResponseWriter, status int, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // With only text, integers and times, it fails only if the client has gone.
}
