package site

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/replay/export"
)

const (
	maxExports = 4
	// Each batch is a query of its own, so a slow client holds no database connection.
	batchSize    = 500
	batchTimeout = 30 * time.Second
)

var files = map[export.Format]struct{ extension, contentType string }{
	export.KISS:    {"kss", "application/octet-stream"},
	export.SatNOGS: {"txt", "text/plain; charset=utf-8"},
	export.CSV:     {"csv", "text/csv; charset=utf-8"},
	export.JSONL:   {"jsonl", "application/x-ndjson"},
}

func (s *site) export(w http.ResponseWriter, r *http.Request) {
	q, err := parseQuery(r.URL.RawQuery, "format", "norad", "station", "since", "until")
	if err != nil {
		s.fail(w, r, err)
		return
	}
	select {
	case s.exports <- struct{}{}:
		defer func() { <-s.exports }()
	default:
		w.Header().Set("Retry-After", "30")
		s.reply(w, http.StatusTooManyRequests, &refusal{Message: "too many exports are running; try again later"})
		return
	}
	frames, next, err := s.batch(r.Context(), q.filter, "")
	if err != nil {
		s.fail(w, r, err)
		return
	}
	name := "frames"
	if q.filter.NORAD != 0 {
		name = fmt.Sprintf("frames-%d", q.filter.NORAD)
	}
	w.Header().Set("Content-Type", files[q.format].contentType)
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s.%s"`, name, files[q.format].extension))
	if r.Method == http.MethodHead {
		return
	}
	out := export.NewReceptionWriter(w, q.format)
	for send(w, out, frames) == nil {
		if next == "" {
			return
		}
		if frames, next, err = s.batch(r.Context(), q.filter, next); err != nil {
			if r.Context().Err() == nil {
				s.log.Warn("broke off an export", zap.Error(err))
			}
			break
		}
	}
	abort(w, r)
}

func (s *site) batch(ctx context.Context, filter store.Filter, after store.Cursor) ([]store.Frame, store.Cursor, error) {
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	return s.db.List(ctx, filter, store.OldestFirst, after, batchSize)
}

func send(w http.ResponseWriter, out export.ReceptionWriter, frames []store.Frame) error {
	// If the deadline cannot be moved, the server's own stands.
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(batchTimeout))
	for i := range frames {
		if err := out.Write(public(&frames[i])); err != nil {
			return err
		}
	}
	return out.Flush()
}

// abort ends a response so that the client knows it is incomplete.
func abort(w http.ResponseWriter, r *http.Request) {
	// To HTTP/1.0, which some proxies speak, a plain close is the end of the file. A reset is not.
	if !r.ProtoAtLeast(1, 1) {
		if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
			if tcp, ok := conn.(interface{ SetLinger(seconds int) error }); ok {
				_ = tcp.SetLinger(0)
			}
			_ = conn.Close()
			return
		}
	}
	panic(http.ErrAbortHandler) // net/http's signal for this, which it recovers.
}
