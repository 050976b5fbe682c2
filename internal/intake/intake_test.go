package intake

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/sgp4"
)

// An elevation is an orbit that, seen from the North Pole, recedes at 3 km/s.
type elevation float64

func (e elevation) At(time.Time) (sgp4.State, error) {
	sin, cos := math.Sincos(float64(e) * math.Pi / 180)
	return sgp4.State{Position: sgp4.Vector{X: 1000 * cos, Z: 6356.752 + 1000*sin}, Velocity: sgp4.Vector{X: 3 * cos, Z: 3 * sin}}, nil
}

type sky map[string]elevation

func (s sky) Orbit(satellite *config.Satellite, _ time.Time) (track.Orbit, error) {
	if e, ok := s[satellite.Name]; ok {
		return e, nil
	}
	return nil, errors.New("no elements")
}

func newRules(s sky, matches ...config.Match) *Rules {
	c := &config.Config{Station: config.Station{Callsign: "DL0TST", Position: track.Station{Latitude: 90}}}
	for i, match := range matches {
		c.Satellites = append(c.Satellites, config.Satellite{
			Name: string(rune('A' + i)), NORAD: 100 + i, Downlink: track.Hertz(437_000_000 + i*100_000), Match: match, ForwardTo: []string{"one", "two"},
		})
	}
	return &Rules{Config: c, Orbits: s}
}

// packet is from DP0UWG-1, by way of RS0ISS, which is marked as used, and WIDE2.
func packet() (data []byte) {
	for i, call := range []string{"CQ    ", "DP0UWG", "RS0ISS", "WIDE2 "} {
		for _, c := range []byte(call) {
			data = append(data, c<<1)
		}
		data = append(data, []byte{0x60, 0x62, 0xE0, 0x61}[i])
	}
	return append(data, 0x03, 0xF0, 'x')
}

func TestIdentify(t *testing.T) {
	call := func(text string) config.Match {
		pattern, err := ax25.ParsePattern(text)
		if err != nil {
			t.Fatal(err)
		}
		return config.Match{Callsigns: []ax25.Pattern{pattern}}
	}
	type all = []config.Match
	uwe, prefix, origin := call("DP0UWG"), config.Match{Prefixes: [][]byte{{9}, packet()[:2]}}, config.Match{Source: "tnc"}
	for name, c := range map[string]struct {
		matches all
		sky     sky
		rig     int64
		want    string
	}{
		"any SSID":               {all{call("N0CALL"), uwe}, nil, 0, "B"},
		"written SSID":           {all{call("DP0UWG-2"), call("DP0UWG-1")}, nil, 0, "B"},
		"only a used digipeater": {all{call("WIDE2"), call("RS0ISS")}, nil, 0, "B"},
		"not the addressee":      {all{call("CQ")}, sky{"A": 40}, 0, "unidentified"},
		"every key must hold":    {all{{Callsigns: uwe.Callsigns, Source: "other"}, {Prefixes: prefix.Prefixes, TNCPort: new(0)}, {Callsigns: uwe.Callsigns, Prefixes: [][]byte{{9}}}}, nil, 0, "unidentified"},
		"content first":          {all{{}, origin, prefix}, sky{"A": 40, "B": 40, "C": -40}, 0, "C"},
		"origin before sky":      {all{{}, {TNCPort: new(2)}}, sky{"A": 40}, 0, "B"},
		"sky":                    {all{{}, {}}, sky{"A": -1, "B": 1}, 0, "B"},
		"empty sky":              {all{{}, {}}, sky{"A": -1}, 0, "unidentified"},
		"horizon before rig":     {all{uwe, prefix}, sky{"A": -9, "B": 9}, 437_000_000, "B"},
		"both up":                {all{uwe, uwe, origin}, sky{"A": 9, "B": 9}, 0, "ambiguous"},
		"both down":              {all{uwe, uwe}, sky{"A": -9, "B": -9}, 437_000_000, "ambiguous"},
		"one might be up":        {all{uwe, uwe}, sky{"A": 9}, 0, "ambiguous"},
		"rig with Doppler":       {all{uwe, uwe}, sky{"A": 9, "B": 9}, 437_090_000, "B"},
		"rig elsewhere":          {all{uwe, uwe}, sky{"A": 9, "B": 9}, 145_800_000, "ambiguous"},
	} {
		rules := newRules(c.sky, c.matches...)
		record := rules.NewRecord("tnc", 2, packet(), time.Now())
		record.Rig = c.rig
		_ = rules.Label(&record, nil)
		if got := record.Satellite + string(record.Held); got != c.want || (record.Held == "") != (len(record.Deliveries) == 2) {
			t.Errorf("%s: %q with %v, want %q", name, got, record.Deliveries, c.want)
		}
	}
}

func TestTags(t *testing.T) {
	const shifted = 436_995_627 // 437 MHz less 3 km/s in 299,792
	for name, c := range map[string]struct {
		sky                 sky
		approximate, hamlib bool
		frequency           int64
		elevation           float64 // 0 for none
		warning             string
	}{
		"predicted":       {sky: sky{"A": 30}, frequency: shifted, elevation: 30},
		"just below":      {sky: sky{"A": -4.9}, frequency: shifted, elevation: -4.9},
		"far below":       {sky: sky{"A": -5.1}, warning: "clock"},
		"no elements":     {warning: "no elements"},
		"approximate":     {sky: sky{"A": 30}, approximate: true},
		"rig and rotator": {sky: sky{"A": 30}, hamlib: true, frequency: 437_001_000, elevation: 12},
	} {
		rules := newRules(c.sky, config.Match{Source: "other"})
		record := rules.NewRecord("tnc", 2, []byte{1}, time.Unix(1e9, 123_999_999))
		rules.Config.Station.Position.Latitude = -90 // The station has moved since.
		Hold(&record, queue.HoldClock, "in doubt")
		if record.Approximate = c.approximate; c.hamlib {
			record.Rig, record.Rotator = 437_001_000, &forward.Pointing{Elevation: 12}
		}
		warning := rules.Label(&record, &rules.Config.Satellites[0])
		if (warning == nil) != (c.warning == "") || warning != nil && !strings.Contains(warning.Error(), c.warning) {
			t.Errorf("%s: warning %v", name, warning)
		}
		if p := record.Pointing; record.Frequency != c.frequency || (p == nil) != (c.elevation == 0) || p != nil && math.Abs(p.Elevation-c.elevation) > 0.01 {
			t.Errorf("%s: %d Hz, %+v", name, record.Frequency, p)
		}
		if record.State() != queue.Waiting || record.NORAD != 100 || record.Callsign != "DL0TST" || record.Port != 2 || !record.Time.Equal(time.Unix(1e9, 123e6)) {
			t.Errorf("%s: %+v", name, record)
		}
	}
}
