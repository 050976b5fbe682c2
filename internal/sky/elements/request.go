package elements

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/secret"
	"github.com/sidsd/sidsd/internal/support/textfile"
	"github.com/sidsd/sidsd/internal/support/version"
	formats "github.com/sidsd/sidsd/track/elements"
)

var client = &http.Client{
	Timeout: 2 * time.Minute,
	// On a reused connection, net/http may repeat a request without saying so.
	Transport: &http.Transport{
		Proxy:                 http.ProxyFromEnvironment,
		DisableKeepAlives:     true,
		DialContext:           (&net.Dialer{Timeout: 15 * time.Second}).DialContext,
		TLSHandshakeTimeout:   15 * time.Second,
		ResponseHeaderTimeout: 30 * time.Second,
	},
	// CelesTrak counts redirects against an address, so the config must change.
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// An outcome is what came of one request.
type outcome struct {
	err       error
	unreached bool // The server cannot have noticed.
	leaveHost bool // Its other URLs should wait too.

	body               []byte // nil if it has not changed
	skipped            []error
	etag, lastModified string
}

// request asks once. It is conditional if etag or lastModified is given.
func (r *remote) request(ctx context.Context, etag, lastModified string) outcome {
	var connected atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { connected.Store(true) }})
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, r.url.String(), nil)
	if err != nil {
		return failedRequest(err, false)
	}
	request.Header.Set("User-Agent", version.Software)
	if etag != "" {
		request.Header.Set("If-None-Match", etag)
	}
	if lastModified != "" {
		request.Header.Set("If-Modified-Since", lastModified)
	}
	response, err := client.Do(request)
	if err != nil {
		return failedRequest(err, connected.Load())
	}
	defer response.Body.Close()

	switch code := response.StatusCode; {
	case code == http.StatusNotModified && etag+lastModified != "":
		return outcome{etag: etag, lastModified: lastModified}
	case code != http.StatusOK: // CelesTrak's policy has software stop at the first such answer.
		return outcome{err: refusal(response), leaveHost: true}
	}
	body, err := readLimited(response.Body)
	if err != nil {
		return outcome{err: fmt.Errorf("the download was not completed: %w", err)}
	}
	skipped, err := r.check(body)
	return outcome{err: err, body: body, skipped: skipped, etag: response.Header.Get("ETag"), lastModified: response.Header.Get("Last-Modified")}
}

func refusal(response *http.Response) error {
	code := response.StatusCode
	answered := strings.TrimSpace(fmt.Sprintf("the server answered %d %s", code, http.StatusText(code)))
	switch location, err := response.Location(); {
	case code/100 == 3 && err == nil:
		return fmt.Errorf("it has moved to %s; put the new address in elements.urls", secret.ShowURL(location))
	case code == http.StatusForbidden || code == http.StatusTooManyRequests:
		return fmt.Errorf("%s; check that no other program here asks it too often", answered)
	case code/100 == 4:
		return fmt.Errorf("%s; check the address and the satellite's number", answered)
	}
	return errors.New(answered)
}

func failedRequest(err error, connected bool) outcome {
	if whole, ok := errors.AsType[*url.Error](err); ok {
		err = whole.Err // The rest is the URL, secrets and all.
	}
	if !connected {
		if lookup, ok := errors.AsType[*net.DNSError](err); ok {
			return outcome{err: fmt.Errorf("cannot look up %s; check the network and the address", lookup.Name), unreached: true, leaveHost: true}
		}
		if errors.Is(err, syscall.ENETUNREACH) || errors.Is(err, syscall.EHOSTUNREACH) || errors.Is(err, context.Canceled) {
			return outcome{err: err, unreached: true, leaveHost: true}
		}
	}
	// Waiting out a silent host once for each satellite could take an hour.
	timeout, ok := errors.AsType[net.Error](err)
	return outcome{err: err, leaveHost: ok && timeout.Timeout()}
}

// check returns an error unless body is fit to replace the last download.
func (r *remote) check(body []byte) (skipped []error, err error) {
	start := strings.TrimSpace(string(textfile.Decode(body[:min(len(body), 1024)])))
	if lower := strings.ToLower(start); strings.Contains(lower, "<html") || strings.Contains(lower, "<!doctype html") {
		return nil, errors.New("the answer is a web page, not elements; check the address, and whether the network wants a login")
	}
	sets, skipped := formats.Parse(body)
	for _, err := range skipped {
		if errors.Is(err, formats.ErrTruncated) {
			return nil, errors.New("the download is cut short")
		}
	}
	switch {
	case len(sets) > 0:
		return skipped, nil
	case start == "":
		return nil, errors.New("the answer is empty")
	}
	return nil, fmt.Errorf("no usable elements in the answer %q; check the address and the satellite's number", escape.Printable(r.secrets.Replace(start), 60))
}
