package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"slices"

	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/telemetry"
)

// framesATurn take well under a millisecond with a real definition.
const framesATurn = 32

// A Chart has some fields over time.
type Chart struct {
	NORAD    int           `json:"norad"`
	Frames   int           `json:"frames"`
	First    *display.Time `json:"first_frame,omitzero"`
	Last     *display.Time `json:"last_frame,omitzero"`
	Complete bool          `json:"complete"`
	Series   []Series      `json:"series"`
}

// A Series is one field over time.
type Series struct {
	heading
	Step   int64   `json:"step_ms"`
	Points []Point `json:"points"`

	line line
}

func (h *Reader) series(w http.ResponseWriter, r *http.Request, q query) error {
	c, err := h.chart(r.Context(), q)
	if err == nil {
		api.Reply(w, http.StatusOK, c)
	}
	return err
}

// errEnough ends a chart that has all the frames that it may read.
var errEnough = errors.New("enough frames")

func (h *Reader) chart(ctx context.Context, q query) (*Chart, error) {
	picker, err := newPicker(h.source.Decoder(q.NORAD), q.fields)
	if err != nil {
		return nil, err
	}
	c := &Chart{NORAD: q.NORAD}
	for _, name := range q.fields {
		c.Series = append(c.Series, Series{heading: heading{Name: name}, line: line{limit: q.points}})
	}
	q.NewestFirst = true // If time runs out, it is the oldest that are missing.
	draw := func(ctx context.Context) error { return h.draw(ctx, c, picker, q) }
	if c.Complete, err = h.withTimeLimit(ctx, draw); err != nil && !errors.Is(err, errEnough) {
		return nil, err
	}
	for i := range c.Series {
		s := &c.Series[i]
		s.Step, s.Points = 1<<s.line.shift, s.line.oldestFirst()
	}
	return c, nil
}

// draw decodes a few pages while it reads the next, and adds them in their order.
func (h *Reader) draw(ctx context.Context, c *Chart, picker *picker, q query) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var pending []*batch
	drain := func(keep int) error {
		for ; len(pending) > keep; pending = pending[1:] {
			b := pending[0]
			<-b.done
			if c.add(b); b.err != nil {
				return b.err
			}
		}
		return nil
	}
	read := 0
	for page, err := range h.pages(ctx, q.Span) {
		if err != nil {
			return errors.Join(err, drain(0))
		}
		if q.frames > 0 && read >= q.frames && len(page) > 0 {
			return cmp.Or(drain(0), errEnough)
		}
		read += len(page)
		b := &batch{frames: page, done: make(chan struct{})}
		go b.decode(ctx, h.cores, picker)
		pending = append(pending, b)
		if err := drain(cap(h.cores)); err != nil {
			return err
		}
	}
	return drain(0)
}

// A batch is a page of frames, and their numbers once done is closed.
type batch struct {
	frames []Frame
	done   chan struct{}

	numbers  []float64 // a row for each frame that was reached; NaN where it has none
	headings []heading // without names
	err      error
}

func (b *batch) decode(ctx context.Context, cores cores, picker *picker) {
	defer close(b.done)
	defer func() { // net/http does this for its own goroutines. A chart must not stop the forwarding.
		if cause := recover(); cause != nil {
			b.err = fmt.Errorf("a decoder failed: %v", cause)
		}
	}()
	fields := make([]telemetry.Field, len(picker.names))
	b.numbers, b.headings = make([]float64, 0, len(b.frames)*len(fields)), make([]heading, len(fields))
	for turn := range slices.Chunk(b.frames, framesATurn) {
		_ = cores.run(ctx, func() {
			for i := 0; i < len(turn) && ctx.Err() == nil; i++ {
				picker.pick(turn[i].Data, fields)
				b.addRow(fields)
			}
		})
		if b.err = ctx.Err(); b.err != nil {
			return
		}
	}
}

func (b *batch) addRow(fields []telemetry.Field) {
	for column := range fields {
		value, ok := number(&fields[column])
		if ok {
			b.headings[column].Label, b.headings[column].Unit = fields[column].Label, fields[column].Unit
		} else {
			value = math.NaN()
		}
		b.numbers = append(b.numbers, value)
	}
}

func (c *Chart) add(b *batch) {
	columns := len(c.Series)
	frames := b.frames[:len(b.numbers)/columns]
	if len(frames) == 0 {
		return
	}
	c.Frames, c.First = c.Frames+len(frames), &display.Time{Time: frames[len(frames)-1].Time}
	c.Last = cmp.Or(c.Last, &display.Time{Time: frames[0].Time})
	for column := range c.Series {
		s := &c.Series[column]
		s.Label, s.Unit = cmp.Or(s.Label, b.headings[column].Label), cmp.Or(s.Unit, b.headings[column].Unit)
		for i, frame := range frames {
			if value := b.numbers[i*columns+column]; !math.IsNaN(value) {
				s.line.add(frame.Time, value)
			}
		}
	}
}
