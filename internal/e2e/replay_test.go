package e2e

import (
	"encoding/json"
	"math"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

func newReplaySite(t *testing.T) (*site, *fakeServer) {
	server := newServer(t)
	return newSite(t, "destinations: [{name: operator, url: %q}]", server.url), server
}

func TestReplayedDopplerMatchesSkyfield(t *testing.T) {
	t.Parallel()
	testenv.Vectors(t, "look.json", compareReplayedTags)
}

func compareReplayedTags(t *testing.T, path string) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var vectors struct {
		Cases []struct {
			Norad                int
			Line1, Line2         string
			LatDeg, LonDeg, AltM float64
			Time                 time.Time
			AgeDays, CarrierHz   float64
			Ut1EqualsUtc         struct{ AzDeg, ElDeg, FDownHz float64 }
		}
	}
	if err := json.Unmarshal(text, &vectors); err != nil {
		t.Fatal(err)
	}
	site, server := newReplaySite(t)
	predicted, worst := 0, 0.0
	for i, c := range vectors.Cases {
		site.write("elements.txt", c.Line1+"\n"+c.Line2+"\n")
		site.configure("station: {callsign: DL0TST, latitude: %v, longitude: %v, altitude: %v}\nsatellites: [{name: S, norad: %d, downlink: %.0f}]\ndestinations: [{name: operator, url: %q}]",
			c.LatDeg, c.LonDeg, c.AltM, c.Norad, c.CarrierHz, server.url)
		site.run(0, "replay", "--satellite", "S", site.write("one.kss", encode(kiss.Frame{Data: beacon(i).Data, Time: c.Time})))
		form, want := server.holds()[i], c.Ut1EqualsUtc
		if want.ElDeg < -5 || math.Abs(c.AgeDays) > 30 {
			if form.Has("fDown") || form.Has("azimuth") || form.Has("elevation") {
				t.Errorf("case %d has a prediction that cannot be trusted: %v", i, form)
			}
			continue
		}
		off := func(field string, want float64) float64 {
			got, err := strconv.ParseFloat(form.Get(field), 64)
			if err != nil {
				t.Fatalf("case %d: %v", i, err)
			}
			return math.Abs(got - want)
		}
		predicted, worst = predicted+1, max(worst, off("fDown", want.FDownHz))
		if worst > 1 || off("elevation", want.ElDeg) > 0.006 || math.Abs(math.Remainder(off("azimuth", want.AzDeg), 360)) > 0.006 {
			t.Fatalf("case %d: sent %v, want %+v", i, form, want)
		}
	}
	t.Logf("%d predictions, worst %.3f Hz", predicted, worst)
	if predicted <= len(vectors.Cases)/2 {
		t.Errorf("only %d cases had a prediction", predicted)
	}
}

func TestDryRunWritesAndSendsNothing(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	site.run(0, "replay", "--dry-run", site.write("pass.kss", encode(stamped(0)))).says("2020-04-29T15:01:10.250Z", "437387696", "operator")
	if server.asked() > 0 || site.exists("state") {
		t.Error("the dry run left a trace")
	}
}

func TestReplayingTwiceSendsOnce(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	again := stamped(0)
	again.Time = again.Time.Add(time.Minute)
	file := site.write("pass.kss", encode(stamped(0), stamped(0), again, stamped(1)))
	site.run(0, "replay", file).says("3 sent")
	site.run(0, "replay", file).says("3 already sent")
	if server.asked() != 3 {
		t.Errorf("%d requests, want 3", server.asked())
	}
}
