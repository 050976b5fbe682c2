package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata" // The table's test names a zone.

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
)

type skyfieldList struct {
	Name, Station, Line1, Line2 string
	NORAD                       int
	DeepSpace                   bool
	LatDeg, LonDeg, AltM        float64
	Start, End                  time.Time
	Passes                      []struct {
		AOS, LOS           *time.Time
		MaxElDeg           float64
		AOSAzDeg, LOSAzDeg *float64
	}
}

func skyfieldLists(t *testing.T, path string) []skyfieldList {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var file struct{ Lists []skyfieldList }
	if err := json.Unmarshal(data, &file); err != nil || len(file.Lists) == 0 {
		t.Fatalf("%d lists, %v", len(file.Lists), err)
	}
	return file.Lists
}

func TestPassesMatchSkyfield(t *testing.T) { testenv.Vectors(t, "passes.json", comparePasses) }

func comparePasses(t *testing.T, path string) {
	worst, total := map[string]float64{}, 0
	for _, list := range skyfieldLists(t, path) {
		s := newSite(t, "station: {callsign: DL0TST, latitude: %g, longitude: %g, altitude: %g}\nsatellites: [{name: %q, norad: %d}]",
			list.LatDeg, list.LonDeg, list.AltM, list.Name, list.NORAD)
		s.write("elements.txt", list.Line1+"\n"+list.Line2+"\n")
		got := jsonLines[passes.View](s.run(0, "passes", "--json", "--start", list.Start.Format(time.RFC3339), "--hours", fmt.Sprint(list.End.Sub(list.Start).Hours())))
		if len(got) != len(list.Passes) {
			t.Fatalf("%s from %s: %d passes, want %d", list.Name, list.Station, len(got), len(list.Passes))
		}
		class, seconds := "near-earth", 1.0
		if list.DeepSpace {
			class, seconds = "deep-space", 3
		}
		for i, want := range list.Passes {
			check := func(what string, off, limit float64) {
				if off = math.Abs(off); off > limit {
					t.Errorf("%s from %s, pass %d: %s off by %.3g", list.Name, list.Station, i, what, off)
				}
				worst[what] = max(worst[what], off)
			}
			edge := func(got *display.Time, want *time.Time, azimuth, wantAzimuth *float64) {
				if (got == nil) != (want == nil) || (azimuth == nil) != (want == nil) {
					t.Errorf("%s from %s, pass %d: got %v, want %v", list.Name, list.Station, i, got, want)
				} else if want != nil {
					check(class+" AOS and LOS (s)", got.Sub(*want).Seconds(), seconds)
					check("azimuth at AOS and LOS (°)", math.Remainder(*azimuth-*wantAzimuth, 360), 0.2)
				}
			}
			pass := got[i]
			edge(pass.AOS, want.AOS, pass.AOSAzimuth, want.AOSAzDeg)
			edge(pass.LOS, want.LOS, pass.LOSAzimuth, want.LOSAzDeg)
			check("peak (°)", pass.MaxElevation-want.MaxElDeg, 0.06)
			if pass.NORAD != list.NORAD || pass.Name != list.Name || pass.AOSFrequency != 0 {
				t.Errorf("%s without a downlink: %+v", list.Name, pass)
			}
		}
		total += len(got)
	}
	for what, off := range worst {
		t.Logf("worst of %d passes: %s %.2g", total, what, off)
	}
}

func TestPassTableShowsLongAndEndlessPasses(t *testing.T) {
	s := newSite(t, `satellites: [{name: ISS, norad: 25544, downlink: 145825000}, {name: QO-100, norad: 43700, downlink: 10489750000}, {name: AO-10, norad: 14129}]`)
	var sets string
	for _, list := range skyfieldLists(t, testenv.Fixture(t, "orbits/passes.json")) {
		sets += list.Line1 + "\n" + list.Line2 + "\n"
	}
	s.write("elements.txt", sets)
	p := s.run(0, "passes", "--start", "2026-08-14 15:00", "--hours", "43")
	p.says("up all the time", "10489.7500", "already up", "16:53:", "2026-08-16 09:10:")
	if table := p.out.String(); strings.Contains(table, "stays up") {
		t.Error("AO-10's last pass was not followed to its LOS")
	}
	t.Log("\n" + p.out.String())
}

func TestPassTableSaysWhatEachSatelliteSends(t *testing.T) {
	s := newSite(t, "satellites: [{name: UWE-3, norad: 39446}]\ndirectory: {files: [list.csv], satyaml: []}")
	s.write("list.csv", "UWE-3;39446;;437.385;;9k6 FSK;DP0UWG;active\n")
	s.run(0, "passes", "--start", "2020-04-29", "--hours", "4").says("MODE", "437.37", "FSK 9600")
}

func TestPassesAreChosenAndShown(t *testing.T) {
	s := newSite(t, "")
	s.env = []string{"TZ=Europe/Berlin"}
	p := s.run(0, "passes", "uwe-3", "--satellite", "39446", "--start", "2020-04-29", "--hours", "4")
	p.says("2020-04-29 03:54:4", "04:06:3", "25°", "NNE>E>SSE", "437.39", "437.37")
	if lines := strings.Count(p.out.String(), "\n"); lines != 2 {
		t.Errorf("%d lines, want a heading and one pass", lines)
	}
	if os.PathSeparator == '/' { // Windows ignores TZ.
		p.says("Wed 05:54-06:06")
	}
	t.Log("\n" + s.run(0, "passes", "--start", "2020-04-29 04:00", "--hours", "12").out.String())

	high := jsonLines[passes.View](s.run(0, "passes", "--json", "--start", "2020-04-29", "--hours", "8", "--min-elevation", "30"))
	if len(high) != 1 || high[0].AOS.Format("15:04") != "05:31" || high[0].AOSFrequency <= 437_385_000 || high[0].LOSFrequency >= 437_385_000 {
		t.Errorf("passes above 30°: %+v", high)
	}
	s.run(0, "passes", "--start", "2020-04-29", "--hours", "1").says("No pass")
	for _, wrong := range [][]string{{"--hours", "0"}, {"--hours", "NaN"}, {"--hours", "1e9"}, {"--min-elevation", "91"}, {"UWE-9"}} {
		s.run(exitUsage, slices.Concat([]string{"passes"}, wrong)...).says(wrong[0])
	}
}

func TestPassesGoOnWithoutASatellitesElements(t *testing.T) {
	s := newSite(t, "satellites: [{name: LOST, norad: 99999}, {name: UWE-3, norad: 39446}]")
	s.run(0, "passes", "--start", "2020-04-29").says("LOST: no elements", "2020-04-29 03:54")
	s.run(exitFailed, "passes", "LOST", "--start", "2020-04-29").says("elements.urls")
	s.run(exitFailed, "passes", "--start", "2021-04-29").says("UWE-3: no elements within 30 days")
}

func TestPassesEndAtReentry(t *testing.T) {
	lists := skyfieldLists(t, testenv.Fixture(t, "orbits/passes.json"))
	list := lists[slices.IndexFunc(lists, func(l skyfieldList) bool { return l.Name == "SPARROW" })]
	s := newSite(t, "satellites: [{name: SPARROW, norad: %d}]", list.NORAD)
	s.write("elements.txt", list.Line1+"\n"+list.Line2+"\n")
	s.run(0, "passes", "--start", list.Start.Format(time.RFC3339), "--hours", "720").says("SPARROW: the satellite has re-entered", "2026-08-16")
}
