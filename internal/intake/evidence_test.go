package intake

import (
	"reflect"
	"testing"
	"time"

	"github.com/sidsd/sidsd/track"
)

func lapse(l Lapse) change              { return func(o *Observation) { o.Unconfirmed = l } }
func measured(hertz track.Hertz) change { return func(o *Observation) { o.Measured = hertz } }
func tunedBy(tuner Tuner) change        { return func(o *Observation) { o.TunedBy = tuner } }

func rigLost(last track.Hertz) change {
	return func(o *Observation) { o.Source, o.Rig, o.RigLost, o.LastRig = "rig", 0, true, last }
}

func TestTheRadiosEvidenceSurvivesStorageAndExport(t *testing.T) {
	rules := newRules(t, overhead, uwe)
	for _, apply := range (with{
		lapse(RigAway), lapse(CommandFailed), lapse(EarlierPass), measured(10_489_750_000),
		tunedBy(BySidsd), tunedBy(ByOther), rigLost(0), rigLost(144.8e6),
	}) {
		o := rules.observe(following(100, 437e6), apply)
		record := rules.Decide(o).Record
		exported, merged := rules.observe(), rules.observe()
		err := exported.AddEvidence(Evidence(&record))
		merged.Merge(exported, true)
		for _, got := range []Observation{Stored(&record), exported, merged} {
			if err != nil || !reflect.DeepEqual(got, o) {
				t.Errorf("%+v came back as %+v: %v", o, got, err)
			}
		}
	}
	for _, text := range []string{"unconfirmed=x", "unconfirmed=", "tuned_by=x", "measured=1.5", "last_rig=x"} {
		if new(Observation).AddEvidence(text) == nil {
			t.Errorf("%s was taken", text)
		}
	}
}

func TestFrequencySource(t *testing.T) {
	rules, follow, onIt := newRules(t, overhead, uwe), following(100, 437e6), rig(437_001_000)
	for name, c := range map[string]struct {
		changes   with
		frequency int64
		want      string
	}{
		"no rig":               {nil, 436_995_627, "predicted"},
		"another tunes it":     {with{onIt, follow, tunedBy(ByOther)}, 437_001_000, "rig"},
		"sidsd tunes it":       {with{onIt, follow, tunedBy(BySidsd)}, 437_001_000, "predicted"},
		"0.2.0, following":     {with{onIt, follow}, 437_001_000, "predicted"},
		"0.2.0, not following": {with{onIt}, 437_001_000, "rig"},
		"measured":             {with{onIt, measured(437_002_000)}, 437_002_000, "measured"},
		"no frequency":         {with{rig(145e6)}, 0, ""},
	} {
		record := rules.Decide(rules.observe(c.changes...)).Record
		if got := FrequencySource(&record); got != c.want || record.Frequency != c.frequency {
			t.Errorf("%s: %d Hz, %q", name, record.Frequency, got)
		}
	}
}

func TestRepeats(t *testing.T) {
	rules := newRules(t, nil, uwe)
	later := func(ms time.Duration) change { return stamped(noon.Add(ms * time.Millisecond)) }
	other := following(101, 437.1e6)
	for name, c := range map[string]struct {
		second with
		want   bool
	}{
		"100 ms later":        {with{later(100)}, true},
		"100 ms earlier":      {with{later(-100)}, true},
		"101 ms later":        {with{later(101)}, false},
		"other bytes":         {with{later(0), data("other")}, false},
		"by our clock":        {nil, false},
		"a made-up time":      {with{later(0), approximate}, false},
		"another channel":     {with{later(1000), other}, true},
		"that, but later":     {with{later(1001), other}, false},
		"after the pass ends": {with{later(500), following(0, 0)}, false},
	} {
		var repeats Repeats
		follow := following(100, 437e6)
		first, second := rules.observe(follow, later(0)), rules.observe(append(with{follow}, c.second...)...)
		if repeats.Has(&first) || repeats.Has(&second) != c.want {
			t.Errorf("%s: want %v", name, c.want)
		}
	}
}
