package track_test

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

const speedOfLight = 299792.458 // km/s

var (
	station = track.Station{Latitude: 49.7813, Longitude: 9.9738, Altitude: 310}
	midPass = time.Date(2020, time.April, 30, 15, 23, 6, 0, time.UTC)
)

func orbitOf(t testing.TB, tle string) track.Orbit {
	t.Helper()
	sets, skipped := elements.Parse([]byte(tle))
	if len(sets) != 1 {
		t.Fatal(skipped)
	}
	orbit, err := sgp4.New(sets[0].Elements)
	if err != nil {
		t.Fatal(err)
	}
	return orbit
}

func TestLookAgreesWithSkyfield(t *testing.T) { testenv.Vectors(t, "look.json", compareLooks) }

func compareLooks(t *testing.T, path string) {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var file struct {
		Cases []struct {
			Name, Line1, Line2 string
			LatDeg, LonDeg     track.Degrees
			AltM               track.Metres
			Time               time.Time
			CarrierHz          track.Hertz
			UT1EqualsUTC       struct{ AzDeg, ElDeg, RangeKm, RangeRateKmS, FDownHz float64 }
		}
	}
	if err := json.Unmarshal(data, &file); err != nil || len(file.Cases) == 0 {
		t.Fatalf("%d cases, %v", len(file.Cases), err)
	}
	worst := map[string]float64{}
	for _, c := range file.Cases {
		from := track.Station{Latitude: c.LatDeg, Longitude: c.LonDeg, Altitude: c.AltM}
		got, err := from.Look(orbitOf(t, c.Line1+"\n"+c.Line2), c.Time)
		if err != nil || got.Azimuth < 0 || got.Azimuth >= 360 {
			t.Fatalf("%s at %v: %+v, %v", c.Name, c.Time, got, err)
		}
		check := func(what string, off, limit float64) {
			if off = math.Abs(off); off > limit || math.IsNaN(off) {
				t.Errorf("%s at %v: %s off by %.2g", c.Name, c.Time, what, off)
			}
			worst[what] = max(worst[what], off)
		}
		want := c.UT1EqualsUTC
		check("azimuth (°)", math.Remainder(float64(got.Azimuth)-want.AzDeg, 360)*math.Cos(want.ElDeg*math.Pi/180), 0.001)
		check("elevation (°)", float64(got.Elevation)-want.ElDeg, 0.001)
		check("range (km)", got.Range-want.RangeKm, 0.001)
		check("Doppler at 437 MHz (Hz)", (got.RangeRate-want.RangeRateKmS)/speedOfLight*437e6, 0.1)
		check("rounded frequency (Hz)", float64(got.Doppler(c.CarrierHz))-want.FDownHz, 0.5+0.1*float64(c.CarrierHz)/437e6)
	}
	for what, off := range worst {
		t.Logf("worst of %d cases: %s %.2g", len(file.Cases), what, off)
	}
}

func TestDopplerRoundsToNearestAndHoldsTenGigahertz(t *testing.T) {
	const carrier = 10_489_750_000
	for shift, want := range map[float64]track.Hertz{0: 0, 0.4: 0, 0.6: 1, -0.4: 0, -0.6: -1, 250_000: 250_000} {
		look := track.Look{RangeRate: -shift / carrier * speedOfLight}
		if got := look.Doppler(carrier) - carrier; got != want {
			t.Errorf("a shift of %g Hz became %d", shift, got)
		}
	}
}

type lostOrbit struct{}

func (lostOrbit) At(time.Time) (sgp4.State, error) { return sgp4.State{}, sgp4.ErrDecayed }

func TestLookFails(t *testing.T) {
	if _, err := station.Look(lostOrbit{}, midPass); !errors.Is(err, sgp4.ErrDecayed) {
		t.Errorf("decayed orbit: got %v", err)
	}
	for _, nowhere := range []track.Station{{Latitude: 91}, {Longitude: track.Degrees(math.NaN())}, {Altitude: track.Metres(math.Inf(1))}} {
		if look, err := nowhere.Look(orbitOf(t, uwe3), midPass); err == nil {
			t.Errorf("%+v: got %+v", nowhere, look)
		}
	}
}

func BenchmarkLookAndDoppler(b *testing.B) {
	orbit, when := orbitOf(b, uwe3), midPass
	b.ReportAllocs()
	for b.Loop() {
		look, err := station.Look(orbit, when)
		if err != nil {
			b.Fatal(err)
		}
		look.Doppler(437_385_000)
		when = when.Add(time.Millisecond)
	}
}
