package config

import (
	"strings"
	"testing"

	"github.com/sidsd/sidsd/track"
)

var withReporter = edit("destinations:\n", "destinations:\n  - {name: psk, pskreporter: \"127.0.0.1:4739\"}\n")

func TestAReporterMustBeNamed(t *testing.T) {
	c := mustParse(t, withReporter)
	check(t, c.Reporters, []Reporter{{Name: "psk", Address: "127.0.0.1:4739"}})
	check(t, len(c.Destinations), 1)
	check(t, c.Satellites[0].ForwardTo, []string{"operator"})
	check(t, c.Satellites[0].ReportTo, nil)
	check(t, c.Heard.URL, "")

	c = mustParse(t, withReporter+"    forward_to: [PSK, operator, psk]\n")
	check(t, c.Satellites[0].ForwardTo, []string{"operator"})
	check(t, c.Satellites[0].ReportTo, []string{"psk"})
}

func TestReporterMistakes(t *testing.T) {
	for _, c := range [][3]string{
		{`4739"`, `4739", method: get`, "method: has no effect"},
		{`4739"`, `4739", token_env: X`, "token_env: has no effect"},
		{`4739"`, `4739", url: "http://127.0.0.1/", method: get`, "both url and pskreporter"},
		{`:4739"`, `"`, "not a host and a port"},
		{"/sids\n", "/sids\n    relayed: false\n", "relayed: has no effect"},
		{"name: operator", "name: PSK", "already used"},
		{"url: http://127.0.0.1:8438/sids", "pskreporter: 127.0.0.1:4739", "reported twice"},
		{"downlink: 437385000", "forward_to: psk", "downlink: is missing"},
		{"downlink: 437385000", "downlink: 437\n    forward_to: psk", "too low"},
		{"sources:", "heard: {url: example.org}\nsources:", "heard.url: is missing its https://"},
	} {
		_, err := Parse("config.yaml", []byte(strings.Replace(withReporter, c[0], c[1], 1)), everything)
		if err == nil || !strings.Contains(err.Error(), c[2]) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got %v, want one line with %q", c[1], err, c[2])
		}
	}
}

func TestLocator(t *testing.T) {
	for want, position := range map[string]track.Station{
		"FN31pr": {Latitude: 41.714775, Longitude: -72.727260}, // W1AW
		"AA00aa": {Latitude: -90, Longitude: -180},
		"AR09ax": {Latitude: 90, Longitude: 180},
	} {
		check(t, Station{Position: position}.Locator(), want)
	}
	for _, grid := range []string{"JN49lr", "QF56od", "GF05tj", "RR99xx"} {
		position, err := parseGrid(grid)
		check(t, err, nil)
		check(t, Station{Position: position}.Locator(), grid)
	}
}
