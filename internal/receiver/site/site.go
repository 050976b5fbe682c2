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

const queryTimeout = 10 * time.Second

// An archive is the part of the store that the public reads.
type archive interface {
	List(ctx context.Context, filter store.Filter, order store.Order, after store.Cursor, limit int) ([]store.Frame, store.Cursor, error)
	Stats(ctx context.Context, norad int) (store.Stats, error)
	Timeline(ctx context.Context, norad int, from, to time.Time, step time.Duration) ([]store.Bucket, error)
}

type site struct {
	db      archive
	log     *zap.Logger
	exports chan struct{} // holds a token for each that is running
}

// New returns the handler of the page, its files and /api/.
func New(db *store.Store, log *zap.Logger) http.Handler { return newHandler(db, log) }

func newHandler(db archive, log *zap.Logger) http.Handler {
	s := &site{db: db, log: log, exports: make(chan struct{}, maxExports)}
	mux := http.NewServeMux()
	page.Handle(mux, assets)
	mux.Handle("GET /api/frames", s.api(s.frames, "norad", "station", "since", "until", "order", "limit", "cursor"))
	mux.Handle("GET /api/stats", s.api(s.stats, "norad"))
	mux.Handle("GET /api/page", s.api(s.page, "norad"))
	mux.HandleFunc("GET /api/export", s.export)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		page.Confine(w.Header())
		mux.ServeHTTP(w, r)
	})
}

// api makes a route of a function that takes the named parameters.
func (s *site) api(answer func(context.Context, query) (any, error), parameters ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		q, err := parseQuery(r.URL.RawQuery, parameters...)
		if err != nil {
			s.fail(w, r, err)
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), queryTimeout)
		defer cancel()
		value, err := answer(ctx, q)
		if err != nil {
			s.fail(w, r, err)
			return
		}
		s.reply(w, http.StatusOK, value)
	}
}

// fail keeps the cause of a storage error for the log, as it may name a host or a path.
func (s *site) fail(w http.ResponseWriter, r *http.Request, err error) {
	if bad, ok := errors.AsType[*refusal](err); ok {
		s.reply(w, http.StatusBadRequest, bad)
		return
	}
	if r.Context().Err() == nil {
		s.log.Warn("cannot read the frames", zap.String("route", r.Pattern), zap.Error(err))
	}
	w.Header().Set("Retry-After", "10")
	s.reply(w, http.StatusServiceUnavailable, &refusal{Message: "storage is unavailable; try again later"})
}

func (s *site) reply(w http.ResponseWriter, status int, value any) {
	text, err := json.Marshal(value)
	if err != nil {
		s.log.Error("cannot write an answer as JSON", zap.Error(err))
		status, text = http.StatusInternalServerError, []byte(`{"error":"internal error"}`)
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(append(text, '\n')) // It fails only if the client has gone.
}
