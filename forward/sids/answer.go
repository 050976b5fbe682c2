package sids

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/neterror"
)

const maxQuote = 200

// judge reads a server's answer.
func (c *Client) judge(response *http.Response, body []byte) forward.Result {
	code, tooLong := response.StatusCode, len(body) > maxReply
	body = readable(response.Header, body)
	verdict, fix := forward.Rejected, ""
	switch {
	case code/100 == 2 && hasPrefixFold(body, "error"):
	case code/100 == 2 && saysOK(body):
		return forward.Result{Verdict: forward.Delivered}
	case code/100 == 2 && lateRefusal.Match(body) && (!isPage(body) || c.options.AcceptHTML):
	case code/100 == 2 && phpCrash.Match(body) && (!isPage(body) || c.options.AcceptHTML):
		verdict, fix = forward.Failed, "the server's script crashed: tell its operator"
	case code/100 == 2 && !c.options.AcceptHTML && (hasMarkup(body) || response.Header.Get("Refresh") != ""):
		verdict, fix = forward.Misconfigured, "that is a web page, not a SiDS answer: log in to the network's portal or correct the url, or set accept_html if this server really answers so"
	case code/100 == 2 && tooLong && !hasMarkup(body):
		verdict, fix = forward.Failed, "an answer of over 64 KiB is no acknowledgement"
	case code/100 == 2:
		return forward.Result{Verdict: forward.Delivered, Answer: c.quote(code, body)}
	case code/100 == 3:
		verdict, fix = forward.Misconfigured, "redirects are not followed: "+redirectFix(response)
	case code == http.StatusUnauthorized, code == http.StatusForbidden:
		verdict, fix = forward.Misconfigured, "check the token, or ask the server's operator for access"
	case code == http.StatusNotFound:
		verdict, fix = forward.Misconfigured, "check the url"
	case code == http.StatusMethodNotAllowed:
		verdict, fix = forward.Misconfigured, "check the url, or try the other method (post or get)"
	case code == http.StatusRequestTimeout, code == http.StatusTooManyRequests, code == http.StatusServiceUnavailable:
		verdict = forward.Unavailable
	case code/100 != 4:
		verdict = forward.Failed
	}

	result := forward.Result{Verdict: verdict, Reason: c.quote(code, body)}
	if fix != "" {
		result.Reason += "; " + fix
	}
	if verdict != forward.Rejected {
		result.RetryAfter = retryAfter(response.Header)
	}
	return result
}

// quote gives an answer in one line.
func (c *Client) quote(code int, body []byte) string {
	line := strings.TrimSpace(fmt.Sprintf("HTTP %d %s", code, http.StatusText(code)))
	if len(body) > 0 && !isPage(body) {
		// Secrets go first, or the cut could leave half of one unrecognised.
		line += `: "` + escape.Printable(c.secrets.Replace(string(body)), maxQuote) + `"`
	}
	return line
}

func (c *Client) unreachable(err error) forward.Result {
	reason := neterror.Plain(err).Error()
	var certificate *tls.CertificateVerificationError
	switch {
	case strings.Contains(reason, `missing colon: "Bad Request"`):
		// The convention's script refuses with this header line, which has no
		// colon. PHP's own web server passes it on, and net/http reads no further.
		return forward.Result{Verdict: forward.Rejected, Reason: "HTTP 400 Bad Request; a malformed header hides the server's words: ask its operator"}
	case errors.Is(err, context.DeadlineExceeded):
		reason = fmt.Sprintf("no answer within %v", c.options.Timeout)
	case errors.Is(err, context.Canceled):
		reason = "stopped before the answer came"
	case errors.As(err, &certificate):
		reason += "; check this computer's clock and its ca-certificates package"
	}
	return forward.Result{Verdict: forward.Unavailable, Reason: reason}
}

func redirectFix(response *http.Response) string {
	target, err := response.Location()
	if err != nil {
		return "check the url"
	}
	target.User, target.RawQuery, target.Fragment = nil, "", ""
	return "if " + target.String() + " is the server's new address, put it in the url"
}

// retryAfter measures a date against the server's own, since ours may be wrong.
func retryAfter(header http.Header) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return max(until.Sub(now), 0)
}
