// Package secret keeps passwords, tokens and keys out of logs and pages.
package secret

import (
	"encoding/base64"
	"net/url"
	"slices"
	"strings"
)

// publicKeys are the query parameters that are known to hold no secret.
var publicKeys = []string{"catnr", "group", "format", "norad_cat_id", "status"}

// ShowURL returns a URL without its user, password, and the query values that
// may be secret.
func ShowURL(u *url.URL) string {
	query, _ := splitQuery(u.RawQuery)
	return (&url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path, RawPath: u.RawPath, RawQuery: query}).String()
}

// splitQuery returns a query that is fit to be shown, and the values taken out.
func splitQuery(query string) (shown string, values []string) {
	const blank = "xxxxx"
	pairs := strings.Split(query, "&")
	for i, pair := range pairs {
		switch key, value, hasKey := strings.Cut(pair, "="); {
		case pair == "" || slices.Contains(publicKeys, strings.ToLower(key)):
		case hasKey:
			pairs[i], values = key+"="+blank, append(values, value)
		default:
			pairs[i], values = blank, append(values, pair)
		}
	}
	return strings.Join(pairs, "&"), values
}

// NewMask returns a replacer for the words of a server or an error, which may
// repeat the request. It hides the URL's credentials and the tokens. A short
// query value is more likely a word than a key, so one under shortest stays.
func NewMask(u *url.URL, shortest int, tokens ...string) *strings.Replacer {
	secrets := slices.Clone(tokens)
	if u.User != nil {
		password, _ := u.User.Password()
		secrets = append(secrets, password, base64.StdEncoding.EncodeToString([]byte(u.User.Username()+":"+password)))
	}
	for _, value := range QueryValues(u) {
		if len(value) >= shortest {
			secrets = append(secrets, value)
		}
	}
	// One secret may begin with another, so the longest goes first.
	slices.SortFunc(secrets, func(a, b string) int { return len(b) - len(a) })
	var pairs []string
	for _, secret := range secrets {
		if secret != "" {
			pairs = append(pairs, secret, "[secret]", url.QueryEscape(secret), "[secret]")
		}
	}
	return strings.NewReplacer(pairs...)
}

// QueryValues returns those of a URL that may be secret, both as they are spelt and as they are meant.
func QueryValues(u *url.URL) (all []string) {
	_, values := splitQuery(u.RawQuery)
	for _, spelt := range values {
		all = append(all, spelt)
		if value, err := url.QueryUnescape(spelt); err == nil {
			all = append(all, value)
		}
	}
	return all
}
