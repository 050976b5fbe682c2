package download

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/network"
	"github.com/sidsd/sidsd/internal/support/secret"
	"github.com/sidsd/sidsd/internal/support/textfile"
	"github.com/sidsd/sidsd/internal/support/version"
)

var client = &http.Client{
	Timeout: 2 * time.Minute,
	// On a reused connection, net/http may repeat a request without saying so.
	Transport: &http.Transport{
		Proxy:                 http.ProxyFromEnvironment,
		DisableKeepAlives:     true,
		DialContext:           network.Dial(&net.Dialer{Timeout: 15 * time.Second}),
		TLSHandshakeTimeout:   15 * time.Second,
		ResponseHeaderTimeout: 30 * time.Second,
	},
	// Group.follow decides which redirects are followed.
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// An outcome is what came of one request.
type outcome struct {
	err       error
	cutOff    bool // This program ended it, so it says nothing of the server.
	unreached bool // The server cannot have noticed.
	leaveHost bool // Its other URLs should wait too.
	nameOnly  bool // The answer is about one guessed name, and is not held against the host.
	denied    bool // The answer is 401 or 403, and not about the server's load.
	wantsKey  bool // SatNOGS DB would answer with a valid key.

	address *url.URL // that answered
	movedTo *url.URL // if the answer is a redirect

	body               []byte // nil if it has not changed
	skipped            []error
	etag, lastModified string
	next               string // the next page, by the Link header
}

// A question is one request. It is conditional if etag or lastModified is given.
type question struct {
	address            *url.URL
	room               int // the most bytes in the answer
	etag, lastModified string
	key                string
}

// request asks once.
func (g *Group) request(ctx context.Context, q question) outcome {
	etag, lastModified := q.etag, q.lastModified
	var connected atomic.Bool
	ctx = httptrace.WithClientTrace(ctx,
		&httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { connected.Store(true) }})
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, q.address.String(), nil)
	if err != nil {
		return failedRequest(err, false)
	}
	request.Header.Set("User-Agent", version.Software)
	if q.key != "" {
		request.Header.Set("Authorization", "Token "+q.key)
	}
	if etag != "" {
		request.Header.Set("If-None-Match", etag)
	}
	if lastModified != "" {
		request.Header.Set("If-Modified-Since", lastModified)
	}
	response, err := client.Do(request)
	if err != nil && ctx.Err() != nil {
		return outcome{err: ctx.Err(), cutOff: true}
	}
	if err != nil {
		return failedRequest(err, connected.Load())
	}
	defer response.Body.Close()

	switch code := response.StatusCode; {
	case code == http.StatusNotModified && etag+lastModified != "":
		return outcome{etag: etag, lastModified: lastModified}
	case code != http.StatusOK:
		return g.refused(response)
	}
	body, err := textfile.ReadAll(response.Body, max(q.room, 0))
	if errors.Is(err, textfile.ErrTooLarge) {
		err = fmt.Errorf("larger than %d MiB; choose a smaller group of satellites", MaxSize>>20)
	} else if err != nil && ctx.Err() != nil {
		return outcome{err: ctx.Err(), cutOff: true}
	}
	if err != nil {
		return outcome{err: fmt.Errorf("the download was not completed: %w", err)}
	}
	header := response.Header
	return outcome{
		body: body, etag: header.Get("ETag"), lastModified: header.Get("Last-Modified"), next: nextLink(header),
		nameOnly: g.Guessed, // Its user may yet refuse it, as a page that says "not found".
	}
}

// refused is the outcome of any answer that brings nothing.
func (g *Group) refused(response *http.Response) outcome {
	code, busy := response.StatusCode, asksToWait(response)
	o := outcome{
		err:    g.refusal(response),
		denied: !busy && (code == http.StatusUnauthorized || code == http.StatusForbidden),
	}
	if code/100 == 3 {
		o.movedTo, _ = response.Location() // Without one it is a refusal like any other.
	}
	if g.Guessed && !busy {
		o.nameOnly = code < http.StatusInternalServerError
	} else {
		o.leaveHost = true // CelesTrak's policy has software stop at the first such answer.
	}
	return o
}

// asksToWait reports whether a refusal is about the server's load. Any other may stand
// for a missing file: S3 answers 403, and others 400 or a redirect to a login page.
func asksToWait(response *http.Response) bool {
	code := response.StatusCode
	return code == http.StatusTooManyRequests || code == http.StatusServiceUnavailable ||
		code >= http.StatusBadRequest && response.Header.Get("Retry-After") != ""
}

func (g *Group) refusal(response *http.Response) error {
	code := response.StatusCode
	answered := strings.TrimSpace(fmt.Sprintf("the server answered %d %s", code, http.StatusText(code)))
	switch location, err := response.Location(); {
	case code/100 == 3 && err == nil:
		return fmt.Errorf("it has moved to %s; put the new address in %s.urls", secret.ShowURL(location), g.Name)
	case code == http.StatusForbidden && (!g.Guessed || asksToWait(response)), code == http.StatusTooManyRequests:
		return fmt.Errorf("%s; check that no other program here asks it too often", answered)
	case code/100 == 4:
		return fmt.Errorf("%s; %s", answered, g.Advice)
	}
	return errors.New(answered)
}

func failedRequest(err error, connected bool) outcome {
	if whole, ok := errors.AsType[*url.Error](err); ok {
		err = neterror.Plain(whole.Err) // The rest is the URL, secrets and all.
	}
	if !connected {
		if lookup, ok := errors.AsType[*net.DNSError](err); ok {
			err = fmt.Errorf("cannot look up %s; check the network and the address", lookup.Name)
			return outcome{err: err, unreached: true, leaveHost: true}
		}
		if slices.ContainsFunc(neverLeft, func(cause error) bool { return errors.Is(err, cause) }) {
			return outcome{err: err, unreached: true, leaveHost: true}
		}
	}
	// Waiting out a silent host once for each satellite could take an hour.
	timeout, ok := errors.AsType[net.Error](err)
	return outcome{err: err, leaveHost: ok && timeout.Timeout()}
}

// neverLeft are the errors of a request that did not leave this computer. The numbers
// are what Windows has for the first two.
var neverLeft = []error{syscall.ENETUNREACH, syscall.EHOSTUNREACH, syscall.Errno(10051), syscall.Errno(10065)}
