package web

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/receiver/store"
)

func storedLarge(t *testing.T, count int64) *store.Store {
	db := storeOf(t)
	fill(t, db, count, func(i int) store.Frame {
		frame := heard(1, "A", time.Duration(i)*time.Second)
		frame.Data = make([]byte, 64<<10)
		return frame
	})
	return db
}

// watched reports each batch that is read.
type watched struct {
	*store.Store
	read func(frames int)
}

func (w watched) List(
	ctx context.Context, f store.Filter, o store.Order, after store.Cursor, limit int,
) ([]store.Frame, store.Cursor, error) {
	frames, next, err := w.Store.List(ctx, f, o, after, limit)
	w.read(len(frames))
	return frames, next, err
}

func TestNoRouteReadsFarAheadOfItsClient(t *testing.T) {
	db := storedLarge(t, 20)
	for _, route := range []string{"frames", "export", "export?format=jsonl", "export?format=satnogs"} {
		w, read := httptest.NewRecorder(), 0
		newReceiverSite(watched{db, func(frames int) {
			if read += frames; read-w.Body.Len()/(128<<10) > 5 {
				t.Fatalf("%s has read %d frames, and sent %d bytes", route, read, w.Body.Len())
			}
		}}, Receiver{}, zap.NewNop()).ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/api/"+route, nil))
		if sent := w.Body.Len() / (128 << 10); sent != 20 {
			t.Errorf("%s sent %d frames", route, sent)
		}
	}
}

func TestAListEndsAtItsLimitOrItsBytes(t *testing.T) {
	for _, c := range []struct {
		db          *store.Store
		first, rest int
	}{{storedMany(t), 1000, many + 1 - 1000}, {storedLarge(t, 70), 64, 6}} {
		target := serveReceiver(t, c.db) + "api/frames?limit=1000"
		var first, rest struct {
			Frames []struct{ ID int }
			Next   string
		}
		err := json.Unmarshal([]byte(get(t, target, 200)), &first)
		err = errors.Join(err, json.Unmarshal([]byte(get(t, target+"&cursor="+first.Next, 200)), &rest))
		if err != nil || len(first.Frames) != c.first || len(rest.Frames) != c.rest || rest.Next != "" {
			t.Errorf("%d and %d frames, want %d and %d: %v", len(first.Frames), len(rest.Frames), c.first, c.rest, err)
		}
	}
}

func TestAFailedListIsNoShortAnswer(t *testing.T) {
	base := serveReceiver(t, hooked{storedLarge(t, 3), failAfterFirstBatch})
	for _, route := range []string{"frames", "export"} {
		if status, _, err := fetch(t, base+"api/"+route); status != 200 || !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%s: %d, %v", route, status, err)
		}
	}
}

func failAfterFirstBatch(after store.Cursor) error {
	if after != "" {
		return errors.New("disk gone")
	}
	return nil
}
