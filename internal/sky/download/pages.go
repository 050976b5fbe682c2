package download

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strings"
)

// maxPages is enough for SatNOGS DB's lists at 25 to a page.
const maxPages = 400

// requestPages returns all of an answer's pages, one after another, or fails as a whole.
func (g *Group) requestPages(ctx context.Context, r *Remote, etag, lastModified string) outcome {
	page, key := g.requestWithKey(ctx, r,
		question{address: r.url, room: MaxSize, etag: etag, lastModified: lastModified})
	if !g.Paged || page.nextPage() == "" {
		return page
	}
	// The first page's ETag says nothing of the others, so none is kept.
	first := page.address
	whole, asked := outcome{body: page.body}, map[string]bool{first.String(): true}
	for next := page.nextPage(); next != ""; next = page.nextPage() {
		address, err := page.address.Parse(next)
		switch {
		case err != nil || !strings.EqualFold(address.Host, first.Host):
			return outcome{err: errors.New("its next page is on another host, which is not asked; check the address")}
		case asked[address.String()] || len(asked) == maxPages:
			return outcome{err: errors.New("its pages do not come to an end; check the address")}
		}
		asked[address.String()] = true
		address.Scheme, address.User = first.Scheme, first.User // A server behind a proxy may write http for https.
		q := question{address: address, room: MaxSize - len(whole.body) - 1, key: key}
		if page = g.follow(ctx, r, q); page.err != nil {
			err = fmt.Errorf("page %d: %w", len(asked), page.err)
			return outcome{err: err, cutOff: page.cutOff, leaveHost: page.leaveHost}
		}
		if !json.Valid(page.body) {
			return outcome{err: fmt.Errorf("page %d is cut short, or is not part of the list", len(asked))}
		}
		whole.body = append(append(whole.body, '\n'), page.body...)
	}
	return whole
}

// nextPage knows the two ways of Django's REST framework, which SatNOGS uses.
func (o *outcome) nextPage() string {
	var page struct{ Next string }
	if bytes.HasPrefix(bytes.TrimSpace(o.body), []byte("{")) {
		_ = json.Unmarshal(o.body, &page) // The list's reader reports bad JSON.
	}
	return cmp.Or(o.next, page.Next)
}

var linkToNext = regexp.MustCompile(`(?i)<([^>]*)>[^<]*;\s*rel="?next\b`)

func nextLink(header http.Header) string {
	if match := linkToNext.FindStringSubmatch(strings.Join(header.Values("Link"), ",")); match != nil {
		return match[1]
	}
	return ""
}
