// Package setup interviews a person, or takes their flags, and writes a first
// config. It contacts nobody, and leaves every rule to the config package.
package setup

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/directory"
)

// A Plan is what goes into a config. Values stay as they were typed, since the
// config package reads all the ways in which people write them.
type Plan struct {
	Callsign                            string
	Grid, Latitude, Longitude, Altitude string
	SDR                                 string // A dongle's index or serial, or an rtl_tcp's address.
	TCP, Serial, Baud, Band             string
	Satellites                          []Satellite
	Discover                            bool
	Directory                           []string // Files or URLs of lists.
	SatNOGSKey                          string   // A secret, which goes in keyFile.
	SatNOGS                             bool     // Send everything to SatNOGS DB.
	URLs                                []string // Servers that get everything.
	Elements                            []string // Files or URLs, in place of the public sources.
	StateDir                            string
	Following
}

// A Satellite is an entry of the built-in list, or what a SatYAML file says.
type Satellite struct {
	Name      string
	Aliases   []string
	NORAD     int
	Downlinks []Downlink // The first is written, unless it Switches.
	Switches  bool       // It moves between its downlinks, so all are written.
	Callsigns []string
	Prefix    string
	Servers   []string // Its operator's SiDS URLs.
	Note      string
}

// A Downlink is one of a satellite's frequencies.
type Downlink struct{ Name, Frequency string }

func (s Satellite) temporary() bool { return directory.IsTemporary(s.NORAD) }

// An InputError is an answer or a flag that is wrong or missing.
type InputError struct{ error }

func inputf(format string, args ...any) error { return InputError{fmt.Errorf(format, args...)} }

var plainForm = regexp.MustCompile(`^-?[A-Za-z0-9/]([\w ./+-]*[\w/])?$|^[\w.]+:\d+$`)

// scalar writes any text as one YAML value. Go's escapes are a subset of YAML's.
func scalar(text string) string {
	if plainForm.MatchString(text) && !strings.EqualFold(text, "null") {
		return text
	}
	text = strings.ToValidUTF8(text, string(utf8.RuneError))
	if strings.Contains(text, `\`) && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return "'" + strings.ReplaceAll(text, "'", "''") + "'" // A Windows path can then be edited as it is typed.
	}
	return strconv.Quote(text)
}

// parseFragment has the config package read a fragment, with values in place of its %s.
// The error leaves out the keys, which the person has not seen yet.
func parseFragment(fragment string, values ...string) (*config.Config, error) {
	var quoted []any
	for _, value := range values {
		quoted = append(quoted, scalar(value))
	}
	cfg, err := config.ParseAlone("config.yaml", fmt.Appendf(nil, fragment, quoted...))
	if bad, ok := errors.AsType[*config.Error](err); ok {
		key, cause, found := strings.Cut(bad.Problems[0], ": ")
		if !found {
			cause = key
		}
		if strings.HasPrefix(cause, "is ") || strings.HasPrefix(cause, "holds ") ||
			strings.HasPrefix(cause, "cannot ") {
			cause = "that " + cause
		}
		return nil, errors.New(cause)
	}
	return cfg, err
}

// Fragments for parseFragment, each valid but for its %s.
const (
	callsignRule    = "station: {grid: JN49, callsign: %s}"
	gridRule        = "station: {callsign: x, grid: %s}"
	coordinatesRule = "station: {callsign: x, latitude: %s, longitude: %s}"
	latitudeRule    = "station: {callsign: x, latitude: %s, longitude: 1}"
	longitudeRule   = "station: {callsign: x, latitude: 1, longitude: %s}"
	altitudeRule    = "station: {callsign: x, grid: JN49, altitude: %s}"
	tcpRule         = "sources: {name: x, tcp: %s}"
	serialRule      = "sources: {name: x, serial: %s}"
	baudRule        = "sources: {name: x, serial: x, baud: %s}"
	bandRule        = "sources: {name: x, serial: x, band: %s}"
	urlRule         = "destinations: {name: x, url: %s}"
	elementsRule    = "elements: {urls: %s}"
	nameRule        = "satellites: {name: %s, norad: 1}"
	noradRule       = "satellites: {name: x, norad: %s}"
	downlinkRule    = "satellites: {name: x, norad: 1, downlink: %s}"
	matchRule       = "satellites: {name: x, norad: 1, match: {callsign: %s}}"
)

// storeIfValid returns a function that keeps a value if it obeys a rule.
func storeIfValid(into *string, rule string) func(string) error {
	return func(value string) error {
		_, err := parseFragment(rule, value)
		if err == nil {
			*into = value
		}
		return err
	}
}

// checkFlags finds a bad flag before the person has answered any question.
func (p *Plan) checkFlags() error {
	type flag struct{ name, rule, value string }
	flags := []flag{
		{"callsign", callsignRule, p.Callsign}, {"grid", gridRule, p.Grid},
		{"latitude", latitudeRule, p.Latitude}, {"longitude", longitudeRule, p.Longitude},
		{"altitude", altitudeRule, p.Altitude},
		{"sdr", sdrRule(p.SDR), p.SDR}, {"tcp", tcpRule, p.TCP}, {"serial", serialRule, p.Serial},
		{"baud", baudRule, p.Baud}, {"band", bandRule, p.Band},
	}
	for _, url := range p.URLs {
		flags = append(flags, flag{"url", urlRule, url})
	}
	addURLs := func(name, rule string, origins []string) {
		for _, origin := range origins {
			if _, err := os.Stat(origin); isURL(origin) || err != nil && hostForm.MatchString(origin) {
				flags = append(flags, flag{name, rule, origin})
			}
		}
	}
	addURLs("elements", elementsRule, p.Elements)
	addURLs("directory", urlRule, p.Directory)
	problems := p.Following.checkFlags()
	for _, f := range flags {
		if _, err := parseFragment(f.rule, f.value); err != nil && (f.value != "" || f.name == "url") {
			problems = append(problems, fmt.Errorf("--%s: %w", f.name, err))
		}
	}
	refuse := func(is bool, text string) {
		if is {
			problems = append(problems, errors.New(text))
		}
	}
	refuse(p.Grid != "" && p.Latitude+p.Longitude != "", "give either --grid, or --latitude and --longitude")
	refuse(p.TCP != "" && p.Serial != "",
		"give either --tcp or --serial; a second TNC can be added to the file afterwards")
	refuse(p.SDR != "" && p.TCP+p.Serial+p.Baud+p.Rigctld != "", "--sdr takes the place of a TNC and a rig; leave those out")
	refuse(p.TCP != "" && p.Baud != "", "--baud has no effect with --tcp; leave it out")
	if len(problems) > 0 {
		return InputError{errors.Join(problems...)}
	}
	return nil
}

// hostForm is a URL that has lost its https://, unless a file has that name.
var hostForm = regexp.MustCompile(`^([\w-]+\.)+(org|com|net|space)/|^[\w.-]+:\d+/|\?\w+=`)

func isURL(text string) bool { return strings.Contains(text, "://") }
