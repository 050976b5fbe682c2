package download

import (
	"context"
	"errors"
	"fmt"
	"net/url"

	"github.com/sidsd/sidsd/internal/config"
)

// takesKey reports whether the station's key may be sent to an address.
func takesKey(address *url.URL) bool {
	return config.AtSatNOGS(address) && address.Scheme == "https" && address.User == nil
}

// requestWithKey asks without the key first: SatNOGS DB refuses a wrong one even where it needs none.
// It returns the key that further pages need.
func (g *Group) requestWithKey(ctx context.Context, r *Remote, q question) (_ outcome, key string) {
	page := g.follow(ctx, r, q)
	if !page.denied || !config.AtSatNOGS(r.url) || !config.AtSatNOGS(page.address) {
		return page, ""
	}
	key, err := g.Key.Read()
	switch {
	case !takesKey(page.address):
		err = fmt.Errorf("SatNOGS DB wants a key, which is sent only by https; start the address with https://, "+
			"without a password. Then %s", g.Key.Advice())
	case err != nil:
		err = fmt.Errorf("SatNOGS DB wants a key: %w", err)
	case key == "":
		err = errors.New("SatNOGS DB wants a key; " + g.Key.Advice())
	default:
		q.address, q.key = page.address, key
		if page = g.follow(ctx, r, q); !page.denied {
			return page, key
		}
		err = errors.New("SatNOGS DB refuses the key; " + g.Key.Advice())
	}
	// Its other addresses may need no key, so they do not wait.
	return outcome{err: err, wantsKey: true}, ""
}

// keyMark tells one key from another without giving it away. It is "" if there is none.
func (g *Group) keyMark() string {
	if key, _ := g.Key.Read(); key != "" { // The attempt reports a key that cannot be read.
		return shortHash(key)[:8]
	}
	return ""
}

// hasNewKey reports whether a person has done what the last refusal asked for, which ends the wait.
func (g *Group) hasNewKey(rec record) bool {
	if !rec.WantsKey {
		return false
	}
	mark := g.keyMark()
	return mark != "" && mark != rec.KeyMark
}
