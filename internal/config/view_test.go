package config

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/track"
)

func viewOf(t *testing.T, follow, more string) View {
	t.Helper()
	c, err := following(follow, more)
	if err != nil {
		t.Fatal(err)
	}
	return c.View(&c.Sources[len(c.Sources)-1])
}

func TestWhatAnAntennaSees(t *testing.T) {
	type directions = [][2]track.Degrees
	for follow, c := range map[string]struct{ seen, hidden directions }{
		"blocked: [{azimuth: [90, 270], below: 80}]": {directions{{89, 5}, {271, 5}, {180, 81}}, directions{{91, -1}, {180, 79}}},
		"blocked: {azimuth: [300, 60]}":              {directions{{299, 5}, {61, 5}}, directions{{0, 89}, {359, 5}, {59, 5}}},
		"blocked: [{azimuth: [-60, 60], below: 9}]":  {directions{{180, 5}, {0, 9}}, directions{{310, 5}, {50, 5}}},
		"blocked: [{below: 7}]":                      {directions{{0, 7}}, directions{{0, 6}, {359.9, 0}, {180, 6}}},
		"azimuth: [-90, 90]":                         {directions{{180, 5}}, nil}, // It is not steered.
		"steer: true, azimuth: [-90, 90]":            {directions{{270, 5}, {100, 5}, {180, 85}}, directions{{110, 5}, {180, 60}}},
		"steer: true, elevation: [20, 60]":           {directions{{0, 6}, {0, 74}}, directions{{0, 4}, {0, 76}}},
		"steer: true, elevation: [0, 0]":             {directions{{0, 89}}, nil},

		"steer: true, azimuth: [0, 180], elevation: [0, 180]": {directions{{270, 5}, {90, 5}}, nil},
	} {
		view := viewOf(t, follow, "")
		for want, list := range map[bool]directions{true: c.seen, false: c.hidden} {
			for _, d := range list {
				if view.Sees(d[0], d[1]) != want {
					t.Errorf("%s: seeing %v should be %v", follow, d, want)
				}
			}
		}
	}
	sharer := viewOf(t, "steer: true, azimuth: [-90, 90]", "- {name: b, tcp: 'a:1', rotctld: '127.0.0.1:3'}")
	if sharer.Sees(180, 5) {
		t.Error("a source on the same mast sees behind it")
	}
}

func TestAWholeViewSeesEverything(t *testing.T) {
	random, whole := rand.New(rand.NewPCG(1, 2)), 0
	degrees := func(low, high float64) track.Degrees { return track.Degrees(low + (high-low)*random.Float64()) }
	for range 2000 {
		start := degrees(-200, 200)
		view := View{Rotator: &Rotator{
			Azimuth:   [2]track.Degrees{start, start + degrees(300, 400)},
			Elevation: [2]track.Degrees{degrees(-5, 20), degrees(60, 120)},
		}}
		for i := 0; view.Whole() && i < 200; i++ {
			if whole++; !view.Sees(degrees(0, 360), degrees(0, 90)) {
				t.Fatalf("%+v is not whole", view.Rotator)
			}
		}
	}
	if whole == 0 {
		t.Error("no view was whole")
	}
}

func TestMistakesInBlocked(t *testing.T) {
	for blocked, want := range map[string]string{
		"[{}]": "azimuth: is missing", "[{azimuth: 90}]": "needs two numbers", "[{azimuth: [90, 90]}]": "no width",
		"[{azimuth: [360, 0]}]": "no width", "[{below: 91}]": "0 to 90", "[{azimuth: [0, 9], belw: 5}]": "below",
	} {
		if _, err := following("blocked: "+blocked, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", blocked, err, want)
		}
	}
}
