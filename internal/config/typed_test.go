package config

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/track"
)

func TestDegreesMinutesAndSecondsSurviveAnySpelling(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		d, m, s := random.IntN(180), random.IntN(60), float64(random.IntN(600))/10
		want, minutes := -(float64(d) + float64(m)/60 + s/3600), float64(m)+s/60
		for _, text := range []string{
			fmt.Sprintf(`%d°%d'%.1f"W`, d, m, s), fmt.Sprintf("W %d° %02d′ %04.1f″", d, m, s), fmt.Sprintf("-%d:%d:%.1f", d, m, s),
			fmt.Sprintf("%d %d %.1f w", d, m, s), fmt.Sprintf("%d^%.5fW", d, minutes), fmt.Sprintf("%03d%08.5fW", d, minutes),
			strings.Replace(fmt.Sprintf("−%dº%d’%.1f''", d, m, s), ".", ",", 1),
		} {
			if got := mustParse(t, edit("-3.7", text)).Station.Position.Longitude; math.Abs(float64(got)-want) > 1e-6 {
				t.Fatalf("%s gave %v, want %v", text, got, want)
			}
		}
	}
}

func TestFrequenciesAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]track.Hertz{
		"437.385M": 437385000, "437385k": 437385000, "10.489 G": 10489e6, "145M": 145e6,
		"2,401.5 MHz": 2401.5e6, "2.401,5 MHz": 2401.5e6, "437 385,5 kHz": 437385500, "145,825 MHz": 145825000,
	} {
		if got, err := ParseFrequency(text); got != want || err != nil {
			t.Errorf("%s gave %d, %v", text, got, err)
		}
	}
}

func TestATypedValueIsRefusedWithItsTrueCause(t *testing.T) {
	const url, position = "http://127.0.0.1:8438/sids", "latitude: 49.73145\n  longitude: -3.7"
	for _, c := range []struct{ old, new, want string }{
		{"DL0TST", "YOURCALL", "placeholder"},
		{"DL0TST", "<your callsign>", "placeholder"},
		{"DL0TST", "mycall-7", "placeholder"},
		{"49.73145", "49.73, 8.95", "give 49.73 as latitude and 8.95 as longitude"},
		{"49.73145", "49 8", "pair of coordinates"},
		{"49.73145", "49°61'N", "not in degrees"},
		{"49.73145", "49.5°30'N", "not in degrees"},
		{"49.73145", "JN49lr", "is a locator"},
		{position, `grid: 49°43'53"N 8°57'20"E`, "pair of coordinates"},
		{position, "locator: JN49lr", `did you mean "grid"`},
		{"downlink", "frequency", `did you mean "downlink"`},
		{"downlink", "colour", "unknown key; the keys here"},
		{"437385000", "145,825 kHz", `if it marks thousands, write "145.825 MHz"`},
		{"437385000", "2,401 MHz", `write "2401 MHz"`},
		{"437385000", "20m", "wavelength"},
		{":8001", ":8001\n    band: 20m-40m", "not a range"},
		{":8001", ":8001\n    rig_offset: 9,750 MHz", "two ways"},
		{":8001", ":8001\n    flow_control: rtscts", "no effect"},
		{":8001", ":8001\n    flow_control: xon/xoff", "out of frames"},
		{url, "127.0.0.1:8438/sids", "missing its https://"},
		{url, "localhost:8438/sids", "missing its https://"},
		{url, "http://localhost:84e8/", "its port"},
		{"sources:", "history: {max_age: 6M}\nsources:", "months"},
	} {
		if _, err := Parse("c", []byte(edit(c.old, c.new)), everything); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: got %v, want %s", c.new, err, c.want)
		}
	}
}

func TestNoDurationIsTakenForAnother(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"3M": 0, "3 M": 0, "-1M2d": 0, "1y": 0, "6 months": 0, "1 30m": 0, "1,500s": 0,
		"3m": 3 * time.Minute, "3 Min": 3 * time.Minute, "1H30M": 90 * time.Minute, "1,5h": 90 * time.Minute,
	} {
		if got, err := ParseDuration(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%s gave %v, %v", text, got, err)
		}
	}
}

func TestAFileOfUnknownKeysGivesAFewLines(t *testing.T) {
	var text strings.Builder
	for i := range 20_000 {
		fmt.Fprintf(&text, "k%d: 1\n", i)
	}
	_, err := Parse("c", []byte(text.String()), 0)
	check(t, strings.Count(fmt.Sprint(err), "\n"), maxProblems)
}

func FuzzPosition(f *testing.F) {
	for _, seed := range []string{`49°43'53.2"N 8°57'20.3"E`, "49,7 8,9", "4943.88N/00857.33E"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		degrees, err := coordinate("N", "S", 90)(text)
		if _, _, pair := SplitPosition(text); err == nil && (pair || !(math.Abs(float64(degrees)) <= 90)) {
			t.Errorf("%q gave %v", text, degrees)
		}
	})
}
