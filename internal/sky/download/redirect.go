package download

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/secret"
)

const maxRedirects = 5

// celestrakDomains count each redirect against the asker's address, and block it after 50.
var celestrakDomains = []string{"celestrak.org", "celestrak.com"}

func atCelesTrak(address *url.URL) bool {
	host := "." + strings.ToLower(strings.TrimSuffix(address.Hostname(), "."))
	return slices.ContainsFunc(celestrakDomains,
		func(domain string) bool { return strings.HasSuffix(host, "."+domain) })
}

// follow asks for a page, and then wherever it has moved to. Each request is made
// afresh, so nothing of one address, not even a Referer, reaches the next.
func (g *Group) follow(ctx context.Context, r *Remote, q question) outcome {
	for redirects := 0; ; redirects++ {
		page := g.request(ctx, q)
		page.address = q.address
		if redirects > 0 && page.err != nil {
			// The first server has noticed, and is not to blame for another's refusal.
			page.unreached = false
			page.leaveHost = page.leaveHost && strings.EqualFold(q.address.Host, r.url.Host)
			if page.movedTo == nil {
				page.err = fmt.Errorf("redirected to %s: %w", secret.ShowURL(q.address), page.err)
			}
		}
		if page.movedTo == nil || !g.Redirects && !config.AtSatNOGS(r.url) {
			return page
		}
		if reason := r.whyNotFollow(q, page.movedTo, redirects); reason != "" {
			page.err = fmt.Errorf("it has moved to %s, which is not followed %s; "+
				"if that is right, put the new address in %s.urls", secret.ShowURL(page.movedTo), reason, g.Name)
			return page
		}
		q.address = page.movedTo
	}
}

// whyNotFollow returns "" for a redirect that may be followed.
func (r *Remote) whyNotFollow(q question, to *url.URL, redirects int) string {
	switch {
	case atCelesTrak(q.address) || atCelesTrak(to):
		return "since CelesTrak forbids that"
	case to.Scheme != "https" && to.Scheme != "http":
		return "since it is no HTTP address"
	case q.address.Scheme == "https" && to.Scheme == "http":
		return "from https to http"
	case q.key != "" || q.address.User != nil || to.User != nil || r.secrets.Replace(to.String()) != to.String():
		return "with a key or a password"
	case redirects == maxRedirects:
		return fmt.Sprintf("after %d redirects", maxRedirects)
	}
	return ""
}
