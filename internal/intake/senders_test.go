package intake_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

func TestAPersonsWordSettlesOnlyWhatIsOpen(t *testing.T) {
	type change = func(*intake.Observation)
	for name, c := range map[string]struct {
		route  string
		sky    heights
		change change
		want   string
	}{
		"no elements":          {"DL2TWO-5>CQ", nil, nil, "sent as 2"},
		"both twins up":        {"DL2TWO>CQ", heights{2: "up", 3: "up"}, nil, "sent as 2"},
		"repeated by it":       {"DL0AAA>CQ,DL2TWO*", nil, nil, "sent as 2"},
		"another callsign":     {"DL0AAA>DL2TWO", nil, nil, "unidentified: no satellite"},
		"a ground repeater":    {"DL2TWO>CQ,DB0XYZ*", nil, nil, "unidentified"},
		"an alias repeated it": {"DL2TWO>CQ,WIDE1*", nil, nil, "unidentified"},
		"down":                 {"DL2TWO>CQ", heights{2: "down"}, nil, "unidentified: …below the horizon"},
		"the rules know":       {"DL1ONE>CQ", heights{1: "up"}, nil, "sent as 1"},
		"the file says other":  {"DL2TWO>CQ", nil, func(o *intake.Observation) { o.Claimed = 77 }, "…77"},
		"the rig is elsewhere": {"DL2TWO>CQ", nil, func(o *intake.Observation) { o.Rig = 144_800_000 }, "unidentified"},
		"the clock":            {"DL2TWO>CQ", nil, func(o *intake.Observation) { o.Doubted = true }, "clock"},
	} {
		rules := discovering(t, t.TempDir(), list, "discover: true\n", c.sky)
		var senders []intake.Sender
		for _, callsign := range []string{"DL2TWO", "DL1ONE"} {
			pattern, _ := ax25.ParsePattern(callsign)
			senders = append(senders, intake.Sender{Callsign: pattern, Satellite: rules.WithID(2)})
		}
		o := heard("tnc", c.route, 0)
		if c.change != nil {
			c.change(&o)
		}
		expect(t, name, rules.DecideWith(o, senders), c.want)
	}
}

func TestALeadKeepsToTheSatellitesThatWereInOrbit(t *testing.T) {
	const list = `[{"name": "OLD", "names": "DL1SAT", "norad_cat_id": 1, "decayed": "2015-06-14T00:00:00Z"},
		{"name": "NEW", "names": "DL1SAT", "norad_cat_id": 2, "launched": "2021-01-17T19:19:13Z", "decayed": 7}]`
	rules := discovering(t, t.TempDir(), list, "discover: true\n", nil)
	for year, want := range map[int]string{2014: "OLD", 2018: "", 2022: "NEW"} {
		o := heard("tnc", "DL1SAT-3>CQ", 0)
		o.Time = time.Date(year, time.May, 1, 0, 0, 0, 0, time.UTC)
		lead := rules.Lead(o)
		if lead.Callsign != "DL1SAT" || catalog.Names(lead.Fitting) != want || lead.Objection == "" {
			t.Errorf("%d: %+v, want %q", year, lead, want)
		}
	}
}

func TestAFrameFromSatNOGSDoesNotGoBackEvenLater(t *testing.T) {
	rules := discovering(t, t.TempDir(), list, "discover: true\n", nil)
	rules.Config.Destinations = append(rules.Config.Destinations,
		config.Destination{Name: "db", URL: "https://DB.satnogs.org/api/telemetry/"})
	satellite := rules.WithID(1)
	satellite.ForwardTo = []string{"db", "operator"}
	for inSatNOGS, want := range map[bool]string{false: "[db operator]", true: "[operator]"} {
		o := heard("tnc", "DL1ONE>CQ", 0)
		o.InSatNOGS = inSatNOGS
		record := rules.Decide(o).Record // held, for want of elements
		rules.Assign(&record, intake.Assignment{Satellite: satellite})
		var got []string
		for _, delivery := range record.Deliveries {
			got = append(got, delivery.Destination)
		}
		if fmt.Sprint(got) != want {
			t.Errorf("in SatNOGS %t: goes to %v", inSatNOGS, got)
		}
	}
}
