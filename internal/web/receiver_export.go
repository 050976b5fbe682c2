package web

import (
	"fmt"
	"net/http"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/replay/export"
	"github.com/sidsd/sidsd/internal/support/api"
)

var files = map[export.Format]struct{ extension, contentType string }{
	export.KISS:    {"kss", "application/octet-stream"},
	export.SatNOGS: {"txt", "text/plain; charset=utf-8"},
	export.CSV:     {"csv", "text/csv; charset=utf-8"},
	export.JSONL:   {"jsonl", "application/x-ndjson"},
}

func (s *receiverSite) export(w http.ResponseWriter, r *http.Request, q query) error {
	q.order = store.OldestFirst
	frames, err := s.list(r.Context(), q, everything)
	if err != nil {
		return err
	}
	name := "frames"
	if q.filter.NORAD != 0 {
		name = fmt.Sprintf("frames-%d", q.filter.NORAD)
	}
	w.Header().Set("Content-Type", files[q.format].contentType)
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s.%s"`, name, files[q.format].extension))
	out := export.NewReceptionWriter(w, q.format)
	s.stream(w, r, frames, func(f *store.Frame) error { return out.Write(public(f)) })
	if out.Flush() != nil {
		api.Abort(w, r)
	}
	return nil
}
