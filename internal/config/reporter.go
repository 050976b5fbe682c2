package config

import (
	"fmt"
	"slices"
	"strings"
)

// Reporter is a destination that is PSK Reporter. It is told who was heard, and
// gets no frames.
type Reporter struct {
	Name    string
	Address string // host:port
	Relayed bool   // Whether stations heard through a digipeater are reported.
}

// Heard says where "sidsd heard" asks.
type Heard struct {
	URL string // Empty if not given. May hold secrets.
}

// serverKeys are those of a destination with a url.
var serverKeys = []string{"method", "max_in_flight", "timeout", "max_rate", "accept_html", "token_file", "token_env"}

func readReporter(t *table, name string) Reporter {
	r := Reporter{
		Name:    name,
		Address: optional(t, "pskreporter", "", parseReporterAddress),
		Relayed: optional(t, "relayed", false, parseBool),
	}
	if t.has("url") {
		t.fail("", "has both url and pskreporter; keep one, or make two destinations")
		for _, key := range serverKeys {
			t.get(key)
		}
		return r
	}
	for _, key := range serverKeys {
		if _, given := t.values[key]; given {
			t.fail(key, "has no effect on a destination with pskreporter; remove it")
		}
	}
	return r
}

func parseReporterAddress(text string) (string, error) {
	address, err := parseHostPort(text)
	if err != nil {
		return "", fmt.Errorf("%s is not a host and a port; write it like report.pskreporter.info:4739", quote(text))
	}
	return address, nil
}

// Reporter finds a PSK Reporter destination by its name, in any case.
func (c *Config) Reporter(name string) (Reporter, bool) {
	i := slices.IndexFunc(c.Reporters, func(r Reporter) bool {
		return strings.EqualFold(r.Name, strings.TrimSpace(name))
	})
	if i < 0 {
		return Reporter{}, false
	}
	return c.Reporters[i], true
}
