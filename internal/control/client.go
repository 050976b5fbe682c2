package control

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"time"

	"github.com/sidsd/sidsd/internal/control/status"
)

const (
	// pingTimeout is long enough for any daemon that is not stopped or stuck.
	pingTimeout = 2 * time.Second
	// askTimeout is for what takes no longer with more frames.
	askTimeout = 30 * time.Second
)

// A Client is the Control of a running daemon. With none, its methods return ErrNotRunning.
type Client struct{ http *http.Client }

// NewClient returns the client for a state folder, and contacts nobody yet.
func NewClient(dir string) Client {
	return Client{&http.Client{Transport: &http.Transport{
		DisableKeepAlives: true,
		DialContext:       func(ctx context.Context, _, _ string) (net.Conn, error) { return dial(ctx, dir) },
	}}}
}

// Running reports whether a daemon answers.
func (c Client) Running(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	running, _ := call[bool](ctx, c, http.MethodGet, pingRoute, nil)
	return running
}

// Status implements Control.
func (c Client) Status(ctx context.Context) (*status.Report, error) {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	return call[*status.Report](ctx, c, http.MethodGet, statusRoute, nil)
}

// SetPaused implements Control.
func (c Client) SetPaused(ctx context.Context, paused bool) (PauseResult, error) {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	route := resumeRoute
	if paused {
		route = pauseRoute
	}
	return call[PauseResult](ctx, c, http.MethodPost, route, struct{}{})
}

// Reload implements Control.
func (c Client) Reload(ctx context.Context) error {
	_, err := call[bool](ctx, c, http.MethodPost, reloadRoute, struct{}{})
	return err
}

// PageLink implements Control.
func (c Client) PageLink(ctx context.Context, request LinkRequest) (Link, error) {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	return call[Link](ctx, c, http.MethodPost, linkRoute, request)
}

// Retry implements Control.
func (c Client) Retry(ctx context.Context, request RetryRequest) (int, error) {
	return call[int](ctx, c, http.MethodPost, retryRoute, request)
}

// Resend implements Control.
func (c Client) Resend(ctx context.Context, frames Selection) (int, error) {
	return c.inParts(ctx, resendRoute, frames)
}

// Drop implements Control.
func (c Client) Drop(ctx context.Context, frames Selection) (int, error) {
	return c.inParts(ctx, dropRoute, frames)
}

// inParts keeps each request short, so that Ctrl-C stops the work, and the daemon stays small.
func (c Client) inParts(ctx context.Context, route string, s Selection) (frames int, err error) {
	for _, part := range s.parts() {
		n, err := call[int](ctx, c, http.MethodPost, route, part)
		if frames += n; err != nil {
			return frames, err
		}
	}
	return frames, nil
}

// Assign implements Control.
func (c Client) Assign(ctx context.Context, request AssignRequest) (AssignResult, error) {
	return call[AssignResult](ctx, c, http.MethodPost, assignRoute, request)
}

func call[T any](ctx context.Context, c Client, method, route string, request any) (none T, err error) {
	var body bytes.Buffer
	if request != nil {
		if err := json.NewEncoder(&body).Encode(request); err != nil {
			return none, err
		}
	}
	r, err := http.NewRequestWithContext(ctx, method, "http://sidsd"+route, &body)
	if err != nil {
		return none, err
	}
	response, err := c.http.Do(r)
	if err != nil {
		return none, explain(ctx, err)
	}
	defer response.Body.Close()
	var a answer[T]
	switch err := json.NewDecoder(response.Body).Decode(&a); {
	case err != nil:
		return none, explain(ctx, err)
	case response.StatusCode == http.StatusBadRequest:
		return a.Result, Mistake(a.Error)
	case a.Error != "":
		return a.Result, errors.New(a.Error)
	}
	return a.Result, nil
}

func explain(ctx context.Context, err error) error {
	denied, isDenied := errors.AsType[permissionError](err)
	switch {
	case isDenied:
		return denied
	case errors.Is(ctx.Err(), context.Canceled):
		return ctx.Err()
	case errors.Is(err, ErrNotRunning):
		return ErrNotRunning
	case ctx.Err() != nil:
		return errors.New("the daemon does not answer; look at its log, or restart it")
	}
	return errors.New("the daemon's answer cannot be read; if it is of an older release, restart it")
}
