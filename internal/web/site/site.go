// Package site is a receiver's public side: its page, JSON API and exports.
// Nothing here shows a sender's address, or fields that SiDS does not know.
package site

import (
	"context"
	"embed"
	"iter"
	"net/http"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/telemetry/history"
	"github.com/sidsd/sidsd/internal/web/page"
)

//go:embed assets
var assets embed.FS

// An archive is the part of the store that the public reads.
type archive interface {
	List(
		ctx context.Context, filter store.Filter, order store.Order, after store.Cursor, limit int,
	) ([]store.Frame, store.Cursor, error)
	Payloads(ctx context.Context, filter store.Filter, order store.Order) iter.Seq2[[]store.Payload, error]
	Stats(ctx context.Context, norad int) (store.Stats, error)
	Timeline(ctx context.Context, norad int, from, to time.Time, step time.Duration) ([]store.Bucket, error)
}

type site struct {
	db       archive
	names    map[int]string
	decoders Decoders
	log      *zap.Logger
}

// New returns the handler of the page, its files and /api/. The satellites' names and decoders may be nil.
func New(db *store.Store, names map[int]string, decoders Decoders, log *zap.Logger) http.Handler {
	return (&site{db: db, names: names, decoders: decoders, log: log}).routes()
}

func (s *site) routes() http.Handler {
	mux := http.NewServeMux()
	page.Handle(mux, assets)
	mux.Handle("GET /api/frames", s.route(s.frames, "norad", "station", "since", "until", "order", "limit", "cursor"))
	mux.Handle("GET /api/stats", s.route(s.stats, "norad"))
	mux.Handle("GET /api/page", s.route(s.page, "norad"))
	mux.Handle("GET /api/export", s.route(s.export, "format", "norad", "station", "since", "until"))
	history.Handle(mux, s, s.log)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		page.Confine(w.Header())
		mux.ServeHTTP(w, r)
	})
}

// route makes a route of a function that takes the named parameters. That returns
// an error only if it has not begun to answer.
func (s *site) route(
	answer func(http.ResponseWriter, *http.Request, query) error, parameters ...string,
) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		q, err := parseQuery(r.URL.RawQuery, parameters...)
		if err == nil {
			err = answer(w, r, q)
		}
		if err != nil {
			api.Fail(w, r, s.log, err)
		}
	}
}
