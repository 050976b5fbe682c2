package config

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/textfile"
)

// Destination is a SiDS server.
type Destination struct {
	Name        string
	URL         string // May hold a password or a secret query: do not log it.
	Method      string // "post" or "get".
	MaxInFlight int
	Timeout     time.Duration
	MaxRate     float64 // Requests a second; 0 for no cap.
	AcceptHTML  bool    // Whether a 2xx answer with an HTML page counts as delivery.
	TokenFile   string
	TokenEnv    string
}

func readDestinations(entries []*table) (destinations []Destination, reporters []Reporter) {
	names, addresses := unique{}, unique{}
	for _, t := range entries {
		name := names.name(t)
		if t.has("pskreporter") {
			reporter := readReporter(t, name)
			addresses.check(t, "pskreporter", reporter.Address, "keep one, or callsigns would be reported twice")
			reporters = append(reporters, reporter)
			continue
		}
		if t.has("relayed") {
			t.fail("relayed", "has no effect on a destination without pskreporter; remove it")
		}
		destinations = append(destinations, Destination{
			Name:        name,
			URL:         required(t, "url", "write the address that the satellite's operator gives", ParseURL),
			Method:      optional(t, "method", "post", oneOf("post", "get")),
			MaxInFlight: optional(t, "max_in_flight", 4, between(1, 256)),
			Timeout:     optional(t, "timeout", 30*time.Second, duration(10*time.Millisecond, time.Hour)),
			MaxRate:     optional(t, "max_rate", 0, parseRate),
			AcceptHTML:  optional(t, "accept_html", false, parseBool),
			TokenFile:   optional(t, "token_file", "", t.resolve),
			TokenEnv:    optional(t, "token_env", "", parseVariableName),
		})
		if t.has("token_file") && t.has("token_env") {
			t.fail("", "has both token_file and token_env; keep one")
		}
		if _, inline := t.values["token"]; inline {
			t.fail("token", "a secret does not belong in a file that gets shared; "+
				"name a file that holds it with token_file, or a variable with token_env")
		}
	}
	return destinations, reporters
}

var schemeForm = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*://`)

// ParseURL checks an HTTP address. Its error repeats neither the text nor
// net/url's error, which quotes it.
func ParseURL(text string) (string, error) {
	u, err := url.Parse(text)
	switch {
	case strings.ContainsAny(text, " \t\n"):
		return "", errors.New("holds a space; remove it, or write it as %20")
	case !schemeForm.MatchString(text):
		return "", errors.New("is missing its https:// or http://; put that in front, as in https://example.org/path")
	case err != nil && strings.Contains(text, "@"):
		return "", errors.New("is not a valid URL; write it like https://example.org/path, " +
			"with any special characters in a password percent-encoded")
	case err != nil:
		return "", errors.New("is not a valid URL; check its host, its port and any % sign, " +
			"and write it like https://example.org:8443/path")
	case u.Scheme != "http" && u.Scheme != "https":
		return "", errors.New("is not an HTTP URL; start it with https:// or http://")
	case u.Hostname() == "":
		return "", errors.New("names no host; write it like https://example.org/path")
	}
	if port, err := strconv.ParseUint(u.Port(), 10, 16); u.Port() != "" && (err != nil || port == 0) {
		return "", errors.New("has an impossible port; write one from 1 to 65535")
	}
	return text, nil
}

func parseRate(text string) (float64, error) {
	const fix = "write requests a second, such as 2 or 0.5, or 0 for no cap"
	rate, err := ParseNumber(text, fix)
	if err == nil && rate < 0 {
		return 0, errors.New("is negative; " + fix)
	}
	return rate, err
}

var variableForm = regexp.MustCompile(`^[A-Za-z_]\w*$`)

func parseVariableName(text string) (string, error) {
	if !variableForm.MatchString(text) {
		return "", errors.New("is not the name of a variable; " +
			"write a name such as SATNOGS_TOKEN, without $, and not the token itself")
	}
	return text, nil
}

const maxToken = 16 << 10

// Token reads the destination's token from its file or variable, afresh on
// each call. It returns "" if the destination has neither.
func (d Destination) Token() (string, error) {
	var token, origin string
	switch {
	case d.TokenFile != "":
		data, err := textfile.ReadFile(d.TokenFile, maxToken)
		if err != nil {
			return "", fmt.Errorf("token_file: %w; put only the token there, readable by the user that runs sidsd", err)
		}
		token, origin = string(textfile.Decode(data)), "token_file "+d.TokenFile
	case d.TokenEnv != "":
		// The name is not shown, as it may be the token, pasted in the wrong place.
		token, origin = os.Getenv(d.TokenEnv), "the variable that token_env names"
	default:
		return "", nil
	}
	token = strings.TrimSpace(token)
	if token == "" {
		return "", fmt.Errorf("%s holds nothing; put the token in it", origin)
	}
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", fmt.Errorf("%s holds spaces, several lines or characters outside ASCII; put only the token in it",
			origin)
	}
	return token, nil
}

// Destination finds a SiDS server by its name, in any case.
func (c *Config) Destination(name string) (Destination, error) {
	if r, found := c.Reporter(name); found {
		return Destination{}, fmt.Errorf("%s is PSK Reporter, which is told only of frames heard live, "+
			"never of stored or replayed ones; name a destination that has a url", quote(r.Name))
	}
	var names []string
	for _, d := range c.Destinations {
		if strings.EqualFold(d.Name, strings.TrimSpace(name)) {
			return d, nil
		}
		names = append(names, d.Name)
	}
	_, err := nameIn("destinations", names)(name)
	return Destination{}, err
}
