package history

import (
	"context"
	"errors"
)

// ErrBusy means that as many requests are in progress as there may be.
var ErrBusy = errors.New("too many requests for telemetry are running; try again later")

// admit takes a place among the requests in progress, if one is free.
func (h *Reader) admit() (leave func(), err error) {
	select {
	case h.requests <- struct{}{}:
		return func() { <-h.requests }, nil
	default:
		return nil, ErrBusy
	}
}

// Latest returns the newest value of each field, from at most so many of a span's last frames.
func (h *Reader) Latest(ctx context.Context, span Span, frames int) (*Latest, error) {
	leave, err := h.admit()
	if err != nil {
		return nil, err
	}
	defer leave()
	return h.findLatest(ctx, span, frames)
}

// Chart returns some fields over a span, each in at most so many points. It reads from
// the newest frame back: about so many frames, or with 0 as many as the time limit allows.
func (h *Reader) Chart(ctx context.Context, span Span, fields []string, points, frames int) (*Chart, error) {
	leave, err := h.admit()
	if err != nil {
		return nil, err
	}
	defer leave()
	return h.chart(ctx, query{Span: span, fields: fields, points: points, frames: frames})
}
