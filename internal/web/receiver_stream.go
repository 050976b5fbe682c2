package web

import (
	"context"
	"fmt"
	"io"
	"math"
	"net/http"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/support/escape"
)

// Each batch is a query of its own, and the store ends it at about 128 KiB. So a
// client that stops reading holds that much memory, and no database connection.
const (
	firstBatchSize = 32
	batchSize      = 500
)

// An allowance is the most that one answer may list.
type allowance struct{ frames, bytes int64 }

var everything = allowance{math.MaxInt64, math.MaxInt64}

// A listing reads the frames that a query selects, a batch at a time.
type listing struct {
	db    archive
	query query
	left  allowance
	batch []store.Frame
	next  store.Cursor // what follows the batch; "" at the end
}

// list reads the first batch, while a failure can still get a status of its own.
func (s *receiverSite) list(ctx context.Context, q query, most allowance) (*listing, error) {
	l := &listing{db: s.db, query: q, left: most, next: q.cursor}
	return l, l.read(ctx, firstBatchSize)
}

func (l *listing) read(ctx context.Context, size int) (err error) {
	l.batch, l.next, err = l.db.List(ctx, l.query.filter, l.query.order, l.next, int(min(int64(size), l.left.frames)))
	return err
}

// stream passes every frame to write. The answer has begun by then, so a failure aborts it.
func (s *receiverSite) stream(w http.ResponseWriter, r *http.Request, l *listing, write func(*store.Frame) error) {
	for {
		if api.AllowTime(w); r.Method == http.MethodHead {
			return
		}
		for i := range l.batch {
			if write(&l.batch[i]) != nil {
				api.Abort(w, r)
			}
			l.left.frames--
			l.left.bytes -= int64(len(l.batch[i].Data))
		}
		if l.next == "" || l.left.frames <= 0 || l.left.bytes <= 0 {
			return
		}
		// PostgreSQL sends all the rows asked for, even if the batch is full after
		// two large ones. So the size follows that of the batch before.
		if err := l.read(r.Context(), min(2*len(l.batch), batchSize)); err != nil {
			if r.Context().Err() == nil {
				s.log.Warn("broke off an answer", zap.String("route", r.Pattern), zap.Error(err))
			}
			api.Abort(w, r)
		}
	}
}

// sendJSON answers with an object. Its first member is "frames", each as show
// gives it. The others are those of the struct that rest returns afterwards.
func (s *receiverSite) sendJSON(
	w http.ResponseWriter, r *http.Request, l *listing, show func(*store.Frame) any, rest func() any,
) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = io.WriteString(w, `{"frames":[`) // A client that has gone fails the next write too.
	separator := ""
	s.stream(w, r, l, func(f *store.Frame) error {
		text, err := escape.JSON(show(f))
		if err != nil {
			return err
		}
		_, _ = io.WriteString(w, separator)
		separator = ","
		_, err = w.Write(text)
		return err
	})
	text, err := escape.JSON(rest())
	if err == nil {
		_, err = fmt.Fprintf(w, "],%s\n", text[len("{"):])
	}
	if err != nil {
		api.Abort(w, r)
	}
}
