package sids

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"net/http"
	"regexp"
	"strings"

	"github.com/sidsd/sidsd/internal/support/textfile"
)

// PHP that is set to display its errors answers 200 when a script dies, as the
// convention's does without its database. It also cannot change the status to
// 400 once it has printed a warning.
var (
	phpCrash    = regexp.MustCompile(`(?m)^(<b>)?(Fatal|Parse) error(</b>)?: `)
	lateRefusal = regexp.MustCompile(`\nError: .*\s*$`)
)

var (
	startsOK   = regexp.MustCompile(`(?i)^ok([^a-z]|$)`)
	phpWarning = regexp.MustCompile(`(Warning|Notice|Deprecated|Strict Standards)(</b>)?: `)
	endsOK     = regexp.MustCompile(`[>\n] *OK\s*$`)

	markup = regexp.MustCompile(`(?i)<([!?]|/?[a-z][a-z0-9:]*[\s/>])`)
	tag    = regexp.MustCompile(`<[^>]*>`)
	// A portal has to send the browser somewhere, or ask it something.
	leadsOn = regexp.MustCompile(`(?i)<(script|form|a|i?frame)[\s/>]|refresh|onload`)
)

// readable undoes what a portal may do to its page unasked.
func readable(header http.Header, body []byte) []byte {
	if strings.EqualFold(header.Get("Content-Encoding"), "gzip") {
		if unzipped, err := gzip.NewReader(bytes.NewReader(body)); err == nil {
			body, _ = io.ReadAll(io.LimitReader(unzipped, maxReply+1)) // The start is enough to judge by.
		}
	}
	if bytes.IndexByte(body, 0) >= 0 { // UTF-16
		body = textfile.Decode(body)
	}
	return bytes.TrimLeft(body, "\ufeff \t\r\n")
}

// saysOK reports whether a body is the convention's OK: alone, after PHP's
// warnings, or as all the text of a page. The convention's script sends it as
// text/html, so the content type is no guide.
func saysOK(body []byte) bool {
	switch {
	case len(body) <= len("OK\r\n"): // the usual case, without the cost of the patterns
		return bytes.EqualFold(bytes.TrimRight(body, " .!\r\n"), []byte("ok"))
	case hasPrefixFold(body, "ok"):
		return !hasMarkup(body) || startsOK.Match(body) && !leadsOn.Match(body)
	case endsOK.Match(body) && phpWarning.Match(body):
		return !isPage(body) && !phpCrash.Match(body)
	}
	return bytes.EqualFold(bytes.TrimSpace(tag.ReplaceAll(body, nil)), []byte("ok")) && !leadsOn.Match(body)
}

// hasMarkup does not count what JSON quotes.
func hasMarkup(body []byte) bool { return markup.Match(body) && !json.Valid(body) }

// isPage tells a whole HTML page from the scraps of markup that PHP's warnings
// put before a real answer.
func isPage(body []byte) bool {
	if !bytes.HasPrefix(body, []byte("<")) {
		return false
	}
	head := bytes.ToLower(body[:min(len(body), 2048)])
	for _, mark := range []string{"<!doctype html", "<html", "<head>", "<body"} {
		if bytes.Contains(head, []byte(mark)) {
			return true
		}
	}
	return false
}

func hasPrefixFold(body []byte, prefix string) bool {
	return len(body) >= len(prefix) && bytes.EqualFold(body[:len(prefix)], []byte(prefix))
}
