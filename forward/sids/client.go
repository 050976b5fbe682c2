package sids

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/network"
	"github.com/sidsd/sidsd/internal/support/secret"
)

const (
	maxReply       = 64 << 10
	maxURL         = 2000 // what servers and proxies can be relied on to take
	maxReason      = 400
	shortestKey    = 8 // of the query values that are masked
	defaultTimeout = 30 * time.Second
)

// Options adjust a [Client]. The zero value suits most servers.
type Options struct {
	// UseGET sends the convention's original form, with every field in the
	// query. Otherwise a POST carries them in its body, and in the query too
	// while the URL stays under 2,000 characters.
	UseGET bool
	// Token is sent as "Authorization: Token ...".
	Token string
	// Software is sent as the User-Agent and in the field "version".
	Software string
	// Timeout limits each request, answer included. The default is 30 s.
	Timeout time.Duration
	// AcceptHTML counts a 2xx answer with any markup as a delivery. Otherwise
	// one that does not say OK is taken for a captive portal.
	AcceptHTML bool
}

// A Client submits frames to one server over kept-alive connections.
type Client struct {
	url       url.URL
	options   Options
	header    http.Header
	query     string // the URL's own, ready for the form to follow
	version   string // the form's last field
	secrets   *strings.Replacer
	transport *http.Transport
}

// NewClient returns a client for a server's URL, which may have a query of its
// own. It makes no connection yet.
func NewClient(serverURL string, options Options) (*Client, error) {
	target, err := url.Parse(serverURL)
	if err != nil || target.Hostname() == "" || target.Scheme != "http" && target.Scheme != "https" {
		return nil, errors.New("the URL must start with http:// or https:// and name a host")
	}
	if strings.ContainsFunc(options.Token, func(r rune) bool { return r < ' ' || r > '~' }) {
		return nil, errors.New("the token must be one line of plain ASCII; copy it again")
	}
	// Either would fail every request, and look like a server that is down.
	if strings.ContainsFunc(options.Software, unicode.IsControl) {
		return nil, errors.New("the software's name must be one line, without control characters")
	}
	if options.Timeout < 0 {
		return nil, errors.New("the timeout is negative; leave it zero for the default")
	}
	target.ForceQuery, target.Fragment = false, ""
	target.RawQuery = strings.ReplaceAll(strings.TrimRight(target.RawQuery, "&"), " ", "%20")
	options.Timeout = cmp.Or(options.Timeout, defaultTimeout)

	c := &Client{url: *target, options: options, header: http.Header{}, secrets: secret.NewMask(target, shortestKey, options.Token)}
	if target.RawQuery != "" {
		c.query = target.RawQuery + "&"
	}
	if options.Software != "" {
		c.header.Set("User-Agent", options.Software)
		c.version = "&version=" + url.QueryEscape(options.Software)
	}
	if !options.UseGET {
		c.header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	if user := target.User; user != nil {
		password, _ := user.Password()
		(&http.Request{Header: c.header}).SetBasicAuth(user.Username(), password)
	}
	if options.Token != "" {
		c.header.Set("Authorization", "Token "+options.Token)
	}
	c.transport = &http.Transport{
		Proxy:                  http.ProxyFromEnvironment,
		DialContext:            network.Dial(&net.Dialer{Timeout: options.Timeout}),
		TLSHandshakeTimeout:    options.Timeout,
		MaxIdleConnsPerHost:    64,
		IdleConnTimeout:        time.Minute,
		MaxResponseHeaderBytes: maxReply,
		DisableCompression:     true,
	}
	return c, nil
}

// Close closes the connections that are kept alive.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// Send submits one frame. It never follows a redirect, which would turn a POST
// into an empty GET whose success means nothing.
func (c *Client) Send(ctx context.Context, frame forward.Frame) forward.Result {
	ctx, cancel := context.WithTimeout(ctx, c.options.Timeout)
	defer cancel()
	result := c.exchange(c.request(ctx, frame))
	if result.Reason != "" {
		result.Reason = escape.Printable(c.secrets.Replace(result.Reason), maxReason)
	}
	return result
}

func (c *Client) request(ctx context.Context, frame forward.Frame) *http.Request {
	// The form is the end of the query, so that both take one piece of memory.
	var query strings.Builder
	query.Grow(len(c.query) + formSize(frame) + len(c.version))
	query.WriteString(c.query)
	writeForm(&query, frame)
	query.WriteString(c.version)
	form, target := query.String()[len(c.query):], c.url
	length := len(target.Scheme) + len("://?&") + len(target.Host) + len(target.EscapedPath()) + len(target.RawQuery) + len(form)
	if c.options.UseGET || length < maxURL {
		target.RawQuery = query.String()
	}
	request := (&http.Request{Method: http.MethodGet, URL: &target, Header: c.header}).WithContext(ctx)
	if !c.options.UseGET {
		request.Method = http.MethodPost
		request.ContentLength = int64(len(form))
		request.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(form)), nil }
		request.Body, _ = request.GetBody()
	}
	return request
}

func (c *Client) exchange(request *http.Request) forward.Result {
	response, err := c.transport.RoundTrip(request)
	if err != nil {
		return c.unreachable(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxReply+1))
	if err != nil && response.StatusCode/100 == 2 {
		// The part that is missing could have said "Error".
		return c.unreachable(err)
	}
	return c.judge(response, body)
}
