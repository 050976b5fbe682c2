package history

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
)

const (
	// latestFrames reach back far enough for a kind of packet that is seldom sent.
	latestFrames = 1000
	maxLatest    = 4000 // fields
	maxText      = 200
)

// Latest has the newest value of each of a satellite's fields.
type Latest struct {
	Satellite
	Decoder string        `json:"decoder,omitzero"`
	Problem string        `json:"problem,omitzero"`
	Frames  int           `json:"frames"`
	Decoded int           `json:"decoded"`
	Error   string        `json:"frame_error,omitzero"` // of the newest frame that did not fit
	Last    *display.Time `json:"last_frame,omitzero"`
	Fields  []Value       `json:"fields"`

	seen map[string]bool
}

// A heading says what a field is.
type heading struct {
	Name  string `json:"name"`
	Label string `json:"label,omitzero"`
	Unit  string `json:"unit,omitzero"`
}

// A Value is the newest of one field.
type Value struct {
	heading
	Time    display.Time    `json:"time"`
	Value   json.RawMessage `json:"value"`
	Text    string          `json:"text"`
	Numeric bool            `json:"numeric"`
}

type decoded struct {
	report telemetry.Report
	err    error
}

func (h *Reader) latest(w http.ResponseWriter, r *http.Request, q query) error {
	l, err := h.findLatest(r.Context(), q.Span, latestFrames)
	if err == nil {
		api.Reply(w, http.StatusOK, l)
	}
	return err
}

func (h *Reader) findLatest(ctx context.Context, span Span, frames int) (*Latest, error) {
	choice := h.source.Decoder(span.NORAD)
	l := &Latest{Fields: []Value{}, seen: map[string]bool{}}
	l.NORAD, l.Name, l.Decoder = span.NORAD, choice.Satellite, choice.Decoder
	span.NewestFirst = true
	_, err := h.withTimeLimit(ctx, func(ctx context.Context) error {
		return eachFrame(ctx, h, span, func(data []byte) decoded {
			reports, err := choice.Decode(decoders.New(), data)
			return decoded{lastReport(reports, err), err}
		}, func(frame Frame, d decoded) bool {
			l.add(frame, d)
			return l.Frames < frames
		})
	})
	if err != nil {
		return nil, err
	}
	// Nobody misses the directory's definition of a satellite that has a built-in decoder.
	if choice.Problem != nil && (choice.ByUser || choice.Definition != nil || l.Decoded == 0) {
		l.Problem = escape.Printable(choice.Problem.Error(), 1000)
	}
	return l, nil
}

// add takes the fields that no newer frame had.
func (l *Latest) add(frame Frame, d decoded) {
	heard := display.Time{Time: frame.Time}
	l.Frames, l.Last = l.Frames+1, cmp.Or(l.Last, &heard)
	if len(d.report.Fields) > 0 {
		l.Decoded, l.Name = l.Decoded+1, cmp.Or(l.Name, d.report.Satellite)
	} else if d.err != nil && l.Error == "" && !errors.Is(d.err, telemetry.ErrForeign) {
		l.Error = escape.Printable(d.err.Error(), 1000)
	}
	for i := range d.report.Fields {
		field := &d.report.Fields[i]
		name := nameOf(&d.report, field)
		if l.seen[name] || len(l.Fields) == maxLatest {
			continue
		}
		l.seen[name] = true
		v := Value{
			heading: heading{name, field.Label, field.Unit}, Time: heard, Text: escape.Printable(field.Text(), maxText),
		}
		if v.Value = field.JSON(); len(v.Value) > 10*maxText {
			v.Value = nil
		}
		_, v.Numeric = number(field)
		l.Fields = append(l.Fields, v)
	}
}
