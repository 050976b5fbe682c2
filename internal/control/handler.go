package control

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
)

// maxRequest has room for the IDs of over 300,000 frames.
const maxRequest = 4 << 20

// The routes.
const (
	statusRoute = "/api/status"
	pingRoute   = "/api/ping"
	pauseRoute  = "/api/follow/pause"
	resumeRoute = "/api/follow/resume"
	reloadRoute = "/api/reload"
	linkRoute   = "/api/link"
	retryRoute  = "/api/queue/retry"
	resendRoute = "/api/queue/resend"
	dropRoute   = "/api/queue/drop"
	assignRoute = "/api/queue/assign"
)

// An answer has what an action came to, and why it went no further, if it did not.
type answer[T any] struct {
	Result T      `json:"result"`
	Error  string `json:"error,omitzero"`
}

// Handler serves a Control. It asks for no login, so it belongs behind the socket's permissions.
func Handler(c Control) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET "+pingRoute, func(w http.ResponseWriter, _ *http.Request) { reply(w, true, nil) })
	mux.HandleFunc("GET "+statusRoute, func(w http.ResponseWriter, r *http.Request) {
		report, err := c.Status(r.Context())
		reply(w, report, err)
	})
	pause := func(paused bool) http.Handler {
		return action(func(ctx context.Context, _ struct{}) (PauseResult, error) { return c.SetPaused(ctx, paused) })
	}
	mux.Handle("POST "+pauseRoute, pause(true))
	mux.Handle("POST "+resumeRoute, pause(false))
	mux.Handle("POST "+reloadRoute, action(func(ctx context.Context, _ struct{}) (bool, error) {
		err := c.Reload(ctx)
		return err == nil, err
	}))
	mux.Handle("POST "+linkRoute, action(c.PageLink))
	mux.Handle("POST "+retryRoute, action(c.Retry))
	mux.Handle("POST "+resendRoute, action(c.Resend))
	mux.Handle("POST "+dropRoute, action(c.Drop))
	mux.Handle("POST "+assignRoute, action(c.Assign))
	return mux
}

// action refuses a field that it does not know, since ignoring a condition would widen a selection.
func action[Request, Result any](do func(context.Context, Request) (Result, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var request Request
		var result Result
		body := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxRequest))
		body.DisallowUnknownFields()
		err := body.Decode(&request)
		if err == nil || errors.Is(err, io.EOF) {
			result, err = do(r.Context(), request)
		} else {
			err = Mistake(fmt.Sprintf("the request cannot be read (%v); send JSON of at most 4 MiB", err))
		}
		reply(w, result, err)
	})
}

func reply[T any](w http.ResponseWriter, result T, err error) {
	a, code := answer[T]{Result: result}, http.StatusOK
	if err != nil {
		a.Error, code = err.Error(), http.StatusInternalServerError
	}
	if _, mistaken := errors.AsType[Mistake](err); mistaken {
		code = http.StatusBadRequest
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(a) // The asker notices a failure.
}
