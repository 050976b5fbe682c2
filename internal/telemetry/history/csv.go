package history

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"slices"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/telemetry"
)

// csv sends a row for each frame that has any of the fields, oldest first.
func (h *Reader) csv(w http.ResponseWriter, r *http.Request, q query) error {
	picker, err := newPicker(h.source.Decoder(q.NORAD), q.fields)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="telemetry-%d.csv"`, q.NORAD))
	body := &deadlineWriter{w: w}
	out, row := csv.NewWriter(body), []string{"time"}
	for _, name := range q.fields {
		row = append(row, escape.Cell(name))
	}
	_ = out.Write(row) // The writer keeps its error.

	fields := make([]telemetry.Field, len(q.fields))
	hasAny := func(data []byte) bool {
		picker.pick(data, fields)
		return slices.ContainsFunc(fields, func(f telemetry.Field) bool { return f.Value != nil })
	}
	err = eachFrame(r.Context(), h, q.Span, hasAny, func(frame Frame, wanted bool) bool {
		if !wanted {
			return true
		}
		row = append(row[:0], display.Time{Time: frame.Time}.String())
		for _, field := range fields {
			row = append(row, field.Cell())
		}
		return out.Write(row) == nil && r.Method != http.MethodHead
	})
	if err != nil && !body.begun {
		w.Header().Del("Content-Disposition")
		return err
	}
	if err != nil && r.Context().Err() == nil {
		h.log.Warn("broke off an answer", zap.String("route", r.Pattern), zap.Error(err))
	}
	if out.Flush(); err != nil || out.Error() != nil {
		api.Abort(w, r)
	}
	return nil
}

// A deadlineWriter gives each write its own deadline, so a long file is not cut off.
type deadlineWriter struct {
	w     http.ResponseWriter
	begun bool
}

func (p *deadlineWriter) Write(data []byte) (int, error) {
	api.AllowTime(p.w)
	p.begun = true
	return p.w.Write(data)
}
