package config

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/track"
)

func following(follow, more string) (*Config, error) {
	const source = "sources:\n- {name: a, tcp: 'localhost:1', rigctld: 'localhost:2', rotctld: 'localhost:3', follow: {%s}}\n%s"
	return ParseAlone("config.yaml", fmt.Appendf(nil, source, follow, more))
}

func TestFollowIsRead(t *testing.T) {
	c, err := following(`tune: true, steer: yes, min_elevation: 10°, step: 2.5 kHz, rig_mode: pktfm, passband: 15k, azimuth: [-180, 450],
  elevation: [0, 180], park: [180, 0], modes: [9k6 GMSK, FSK AX.100 Mode 5, 1200], command: [sh, -c, 'x ${A} {baud} "$1"', sh, "{name}"]`,
		"- {name: b, tcp: 'localhost:4', rotctld: '127.0.0.1:3', follow: {steer: true}}")
	if err != nil {
		t.Fatal(err)
	}
	type pair = [2]track.Degrees
	want := &Follow{
		MinElevation: 10, Modes: []Signal{{"GMSK", 9600}, {"FSK AX.100 Mode 5", 0}, {"", 1200}},
		Tune: true, Step: 2500, RigMode: "PKTFM", Passband: 15000, Steer: true, Learn: true,
		Rotator: Rotator{Azimuth: pair{-180, 450}, Elevation: pair{0, 180}, Speed: pair{6, 2.7}, Tolerance: 5, Park: &pair{180, 0}},
		Command: []string{"sh", "-c", `x ${A} {baud} "$1"`, "sh", "{name}"},
	}
	if a, b := c.Sources[0], c.Sources[1]; !reflect.DeepEqual(a.Follow, want) || !reflect.DeepEqual(b.Follow.Rotator, want.Rotator) || !a.Intermittent || b.Intermittent {
		t.Errorf("got %+v and %+v", a.Follow, b.Follow)
	}
}

func TestMistakesInFollowing(t *testing.T) {
	for _, c := range [][3]string{
		{"azimuth: 450", "", "follow.azimuth: needs two numbers"},
		{"azimuth: [180, 180]", "", "[-180, 180]"},
		{"elevation: [0, 200]", "", "elevation[1]: cannot be"},
		{"speed: [6, 0]", "", "speed[1]"},
		{"park: [400, 0]", "", "400 is outside"},
		{"step: 2.5", "", "100 Hz"},
		{"step: 5 kc", "", "100 Hz"},
		{`rig_mode: "FM 0\nT 1"`, "", "not a rig's mode"},
		{"passband: 15 kHz", "", "rig_mode: is missing"},
		{"modes: FSK 1200 9600", "", "its own item"},
		{"command: direwolf -t 0", "", "write a list"},
		{"command: [x, {norad}]", "", "put it in quotes"},
		{`command: [x, "{freq}"]`, "", "{frequency}"},
		{`command: ["{name}"]`, "", "cannot depend"},
		{`command: [/bin/bash, -ec, "x {name}"]`, "", "run as code"},
		{"", "- {name: b, tcp: 'a:1', follow: {tune: true}}", "sources[1].rigctld: is missing"},
		{"", "- {name: b, tcp: 'a:1', follow: {steer: true}}", "sources[1].rotctld: is missing"},
		{"tune: true", "- {name: b, tcp: 'a:1', rigctld: '127.0.0.1:2', follow: {}}", "same rig"},
		{"steer: true", "- {name: b, tcp: 'a:1', rotctld: 'localhost:3', follow: {steer: true, azimuth: [0, 450]}}", "differently"},
		{"", "kiss_server: {listen: ':1'}", "address of source a"},
	} {
		if _, err := following(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s %s: got %v, want %q", c[0], c[1], err, c[2])
		}
	}
}

func TestSignalsAreReadBackAndCoverThemselves(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 6))
	for range 200 {
		want := Signal{[]string{"GMSK", "FSK AX.25 G3RUH", "4FSK"}[random.IntN(3)], float64(100 + random.IntN(1e6))}
		got, err := parseSignal(fmt.Sprintf("%s %.0f", want.Mode, want.Baud))
		begins := Signal{Mode: strings.ToLower(want.Mode[:2]) + "*"}
		if got != want || err != nil || !begins.Covers(got) || got.Covers(Signal{got.Mode, 1}) || got.Covers(Signal{got.Mode + " USP", got.Baud}) {
			t.Fatalf("%v: got %v, %v", want, got, err)
		}
	}
}

func FuzzFollow(f *testing.F) {
	f.Add(`steer: true, azimuth: [0, 450], park: [1, 2], modes: [9k6 FSK*], command: [sh, -c, "{baud}"], step: 1k`)
	f.Fuzz(func(t *testing.T, text string) {
		if c, err := following(text, ""); err == nil && c.Sources[0].Follow != nil {
			if got := c.Sources[0].Follow; !(got.Rotator.Azimuth[0] < got.Rotator.Azimuth[1] && got.Rotator.Speed[1] > 0 && got.Step > 0) {
				t.Errorf("accepted %+v", got)
			}
		}
	})
}
