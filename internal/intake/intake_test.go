package intake

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/catalog"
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

func (s sky) Orbit(satellite *catalog.Satellite, _ time.Time) (track.Orbit, error) {
	if e, ok := s[satellite.Name]; ok {
		return e, nil
	}
	return nil, errors.New("no elements")
}

var noon = time.Date(2026, time.May, 1, 12, 0, 0, 0, time.UTC)

// newRules names the satellites A, B and so on, with the ids 100, 101 and so on.
// Unless one has a downlink of its own, they send on 437.0 MHz, 437.1 MHz and so on.
func newRules(t testing.TB, s sky, satellites ...string) *Rules {
	t.Helper()
	text := `station: {callsign: DL0TST, latitude: 90, longitude: 0}
destinations: [{name: one, url: "http://127.0.0.1:1/"}, {name: two, url: "http://127.0.0.1:1/"}]
sources: [{name: tnc, tcp: "a:1"}, {name: vhf, tcp: "a:2", band: 2m}, {name: uhf, tcp: "a:3", band: 70cm}, {name: mixer, tcp: "a:4", rig_offset: 292 MHz},
  {name: rig, tcp: "a:5", rigctld: "a:6"}]
satellites:
`
	for i, keys := range satellites {
		if !strings.Contains(keys, "downlink") {
			keys = fmt.Sprintf("downlink: 437.%d MHz, %s", i, keys)
		}
		text += fmt.Sprintf("  - {name: %c, norad: %d, %s}\n", 'A'+i, 100+i, keys)
	}
	cfg, err := config.ParseAlone(filepath.Join(t.TempDir(), "config.yaml"), []byte(text+"state_dir: state"))
	if err != nil {
		t.Fatal(err)
	}
	c := catalog.Load(cfg)
	c.Orbits = s
	return &Rules{Catalog: c}
}

// A change makes an observation other than a live beacon of DP0UWG-1 on port 2 of tnc.
type change func(*Observation)

func (r *Rules) observe(changes ...change) Observation {
	o := r.Observe("tnc", 2, packet.New("DP0UWG-1>CQ", "x"))
	o.Time, o.TimedBy = noon, ByStation
	for _, apply := range changes {
		apply(&o)
	}
	return o
}

func route(text string) change     { return data(string(packet.New(text, "x"))) }
func data(text string) change      { return func(o *Observation) { o.Data = []byte(text) } }
func source(name string) change    { return func(o *Observation) { o.Source = name } }
func rig(hertz track.Hertz) change { return func(o *Observation) { o.Rig = hertz } }
func claimed(id int) change        { return func(o *Observation) { o.Claimed = id } }
func chosen(id int) change         { return func(o *Observation) { o.Chosen = id } }
func pause(d time.Duration) change { return func(o *Observation) { o.Pause = d } }
func approximate(o *Observation)   { o.Approximate = true }

func following(id int, downlink track.Hertz) change {
	return func(o *Observation) { o.Followed, o.FollowedOn = id, downlink }
}

func timedBy(timer TimeSource) change {
	return func(o *Observation) { o.TimedBy, o.Replayed = timer, timer == ByUTCFile || timer == ByZoneless }
}

func stamped(t time.Time) change {
	return func(o *Observation) { o.Time, o.TimedBy, o.Arrival = t, ByModem, noon }
}

func rotator(azimuth, elevation float64) change {
	return func(o *Observation) { o.Rotator = &forward.Pointing{Azimuth: azimuth, Elevation: elevation} }
}

const (
	uwe     = "match: {callsign: DP0UWG}"
	iss     = "match: {callsign: [RS0ISS, ARISS]}"
	origin  = "match: {source: tnc}"
	noMatch = ""
	dual    = "downlink: [437 MHz, 145.825 MHz], "
)

type (
	all  = []string
	with = []change
)

var overhead, beneath = sky{"A": 40, "B": 40, "C": 40}, sky{"A": -40, "B": -40}

func TestLabels(t *testing.T) {
	followA, senderless := following(100, 437e6), data("\x01\x02 telemetry")
	for name, c := range map[string]struct {
		satellites all
		sky        sky
		changes    with
		want       string // the satellite, or the start of "reason: detail" with * for anything
	}{
		"any SSID":            {all{"match: {callsign: N0CALL}", uwe}, nil, nil, "B"},
		"written SSID":        {all{"match: {callsign: DP0UWG-2}", "match: {callsign: DP0UWG-1}"}, nil, nil, "B"},
		"lower case":          {all{uwe}, nil, with{route("dp0uwg>cq")}, "A"},
		"blank path":          {all{uwe}, nil, with{route("DL0AAA>CQ,DP0UWG*,")}, "A"},
		"not the addressee":   {all{"match: {callsign: CQ}"}, overhead, nil, "unidentified"},
		"an uplink":           {all{iss}, overhead, with{route("DL0AAA>CQ,RS0ISS")}, "unidentified"},
		"every key must hold": {all{"match: {callsign: DP0UWG, source: vhf}", "match: {prefix: 86, tnc_port: 0}", "match: {callsign: DP0UWG, prefix: 09}"}, nil, nil, "unidentified"},
		"content first":       {all{noMatch, origin, "match: {prefix: 86A2}"}, sky{"A": 40, "B": 40, "C": -40}, nil, "C"},
		"origin before sky":   {all{noMatch, "match: {tnc_port: 2}"}, overhead, nil, "B"},
		"sky":                 {all{noMatch, noMatch}, sky{"A": -1, "B": 1}, nil, "B"},
		"empty sky":           {all{noMatch, noMatch}, sky{"A": -1}, nil, "unidentified"},

		"horizon before rig": {all{uwe, uwe}, sky{"A": -9, "B": 9}, with{rig(437e6)}, "B"},
		"both up":            {all{uwe, uwe, origin}, overhead, nil, "ambiguous: it could be from A or B"},
		"both down":          {all{uwe, uwe}, beneath, with{rig(437e6)}, "ambiguous"},
		"one might be up":    {all{uwe, uwe}, sky{"A": 9}, nil, "ambiguous"},
		"rig with Doppler":   {all{uwe, uwe}, overhead, with{rig(437.09e6)}, "B"},
		"rig elsewhere":      {all{uwe, uwe}, overhead, with{rig(145.8e6)}, "ambiguous"},
		"band decides":       {all{uwe, "downlink: 145.9 MHz, " + uwe}, overhead, with{source("vhf")}, "B"},

		"followed":                  {all{uwe, noMatch}, overhead, with{followA, senderless}, "A"},
		"followed, from CQ":         {all{uwe}, overhead, with{followA, route("CQ>KD8SPS")}, "A"},
		"followed, from a word":     {all{noMatch, noMatch}, overhead, with{followA, route("HNATIG>CQ")}, "A"},
		"not its word":              {all{uwe}, overhead, with{followA, route("HNATIG>CQ")}, "unidentified*from HNATIG"},
		"followed, a neighbour":     {all{noMatch}, overhead, with{followA, route("DL0AAA>APRS")}, "unidentified*from DL0AAA"},
		"followed, a new TNC":       {all{noMatch}, overhead, with{followA, route("N0CALL>APRS")}, "unidentified"},
		"followed, a digipeater":    {all{noMatch}, overhead, with{followA, route("WXBOT>APRS,WIDE1-1")}, "unidentified"},
		"content before it":         {all{noMatch, uwe}, overhead, with{followA}, "B"},
		"a port before it":          {all{noMatch, "match: {tnc_port: 2}"}, overhead, with{followA, senderless}, "B"},
		"followed before source":    {all{origin, origin}, overhead, with{followA, senderless}, "A"},
		"a neighbour on its source": {all{origin}, overhead, with{followA, route("DL0AAA>APRS")}, "unidentified"},
		"followed, wrong prefix":    {all{"match: {prefix: 09}", noMatch}, overhead, with{followA, senderless}, "unidentified*does not fit"},
		"followed, not alone":       {all{uwe, "downlink: 437.005 MHz, " + iss}, overhead, with{followA, senderless}, "ambiguous*A or B"},
		"the other is down":         {all{uwe, "downlink: 437 MHz"}, sky{"A": 9, "B": -9}, with{followA, senderless}, "A"},
		"followed, rig away":        {all{uwe}, overhead, with{followA, senderless, rig(437.1e6)}, "implausible*the rig was on"},
		"followed, and down":        {all{uwe}, beneath, with{followA, senderless}, "implausible*only the schedule"},
		"followed, no elements":     {all{uwe}, nil, with{followA, senderless}, "implausible*no usable elements"},
		"followed, and claimed":     {all{uwe, iss}, overhead, with{followA, senderless, claimed(101)}, "B"},

		"down, our clock":       {all{uwe}, beneath, nil, "A"},
		"down, a file in UTC":   {all{uwe}, beneath, with{timedBy(ByUTCFile)}, "A"},
		"down, a modem's clock": {all{uwe}, beneath, with{stamped(noon)}, "implausible: A was 40° below*modem"},
		"down, no zone":         {all{uwe}, beneath, with{timedBy(ByZoneless)}, "implausible*time zone"},
		"down, roughly":         {all{origin}, beneath, with{approximate}, "implausible"},
		"down, repeated":        {all{iss}, beneath, with{route("DL0AAA>CQ,RS0ISS*")}, "implausible*repeated"},
		"down, by source":       {all{origin}, sky{"A": -5.1}, nil, "implausible*source or port"},
		"down, by port":         {all{"match: {tnc_port: 2}"}, beneath, nil, "implausible"},
		"low, by source":        {all{origin}, sky{"A": -4.9}, nil, "A"},
		"no elements":           {all{origin}, nil, with{stamped(noon)}, "A"},
		"horizon ignored":       {all{"horizon: ignore, " + origin}, beneath, with{stamped(noon)}, "A"},
		"ignored, so no match":  {all{"horizon: ignore"}, overhead, nil, "unidentified"},
		"ignored, so not out":   {all{"horizon: ignore, " + uwe, uwe}, sky{"A": -40, "B": 40}, nil, "ambiguous"},

		"1970 from a modem":    {all{uwe}, nil, with{stamped(time.UnixMilli(123_000)), chosen(100)}, "clock: its time is before 2000*modem"},
		"1970 from our clock":  {all{uwe}, nil, with{stamped(time.UnixMilli(123_000)), timedBy(ByStation)}, "clock*this computer"},
		"1995 in a file":       {all{uwe}, nil, with{stamped(noon.AddDate(-31, 0, 0)), timedBy(ByUTCFile)}, "A"},
		"the future":           {all{uwe}, nil, with{stamped(noon.Add(ClockSlack + time.Second))}, "clock*future"},
		"a little bit ahead":   {all{uwe}, nil, with{stamped(noon.Add(ClockSlack))}, "A"},
		"ground repeats a hop": {all{iss, origin}, overhead, with{route("DL0AAA>CQ,RS0ISS*,DB0XYZ*")}, "implausible*DB0XYZ repeated it last"},
		"ground repeats it":    {all{uwe}, overhead, with{route("DP0UWG>CQ,DB0XYZ*,WIDE2*")}, "implausible*DB0XYZ"},
		"ground and a prefix":  {all{"match: {prefix: 86A2}"}, overhead, with{route("DP0UWG>CQ,DB0XYZ*")}, "implausible*DB0XYZ"},
		"ground, then the sky": {all{iss}, overhead, with{route("DL0AAA>CQ,DB0XYZ*,RS0ISS*,WIDE2-1")}, "A"},
		"two satellites":       {all{uwe, iss}, overhead, with{route("DP0UWG>CQ,RS0ISS*")}, "B"},
		"alias after another":  {all{iss}, overhead, with{route("DL0AAA>CQ,A55BTN*,ARISS*")}, "unidentified"},
		"alias after its own":  {all{iss, "match: {callsign: A55BTN}"}, overhead, with{route("DL0AAA>CQ,A55BTN*,ARISS*")}, "B"},
		"alias alone, listed":  {all{iss}, overhead, with{route("DL0AAA>CQ,ARISS*")}, "A"},
		"alias alone":          {all{iss}, overhead, with{route("DL0AAA>CQ,APRSAT*")}, "unidentified"},
		"own, then an alias":   {all{uwe}, beneath, with{route("DP0UWG>CQ,WIDE1*")}, "implausible"},

		"claimed":              {all{origin, noMatch}, nil, with{claimed(101)}, "B"},
		"claimed, not ours":    {all{origin}, overhead, with{claimed(43880)}, "unidentified*43880"},
		"claimed elements id":  {all{"elements_id: 7"}, overhead, with{claimed(7)}, "unidentified"},
		"claimed and down":     {all{origin}, beneath, with{claimed(100)}, "implausible"},
		"claimed, another's":   {all{uwe, noMatch}, overhead, with{claimed(101)}, "implausible*content is that of A"},
		"claimed, own, down":   {all{uwe}, beneath, with{claimed(100), timedBy(ByUTCFile)}, "A"},
		"three bytes":          {all{origin}, overhead, with{data("abc")}, "implausible*3 bytes"},
		"four bytes":           {all{origin}, overhead, with{data("abcd")}, "A"},
		"a short prefix match": {all{"match: {prefix: 61}"}, overhead, with{data("a")}, "A"},
		"a long pause":         {all{uwe}, overhead, with{pause(2001 * time.Millisecond)}, "implausible*silent"},
		"a short pause":        {all{uwe}, overhead, with{pause(2 * time.Second)}, "A"},

		"sky, rig off band":    {all{noMatch}, overhead, with{rig(144.8e6)}, "implausible*144.8 MHz"},
		"sky, rig on APRS":     {all{"downlink: 145.825 MHz"}, overhead, with{rig(144.8e6)}, "implausible"},
		"sky, rig on it":       {all{noMatch}, overhead, with{rig(437.02e6)}, "A"},
		"sky, a converter":     {all{noMatch}, overhead, with{rig(145e6), source("mixer")}, "A"},
		"sky, another band":    {all{noMatch}, overhead, with{source("vhf")}, "unidentified"},
		"source, rig off band": {all{origin}, overhead, with{rig(144.8e6)}, "A"},
		"a person overrides":   {all{noMatch, uwe}, beneath, with{chosen(100), claimed(7), pause(time.Hour), stamped(noon)}, "A"},
	} {
		rules := newRules(t, c.sky, c.satellites...)
		record := rules.Decide(rules.observe(c.changes...)).Record
		got := record.Satellite
		if record.Held != "" {
			got = fmt.Sprintf("%s: %s", record.Held, record.Detail)
		}
		start, part, _ := strings.Cut(c.want, "*")
		if !strings.HasPrefix(got, start) || !strings.Contains(got, part) || (record.Held == "") != (len(record.Deliveries) == 2) {
			t.Errorf("%s: %q with %v, want %q", name, got, record.Deliveries, c.want)
		}
	}
}

func TestTags(t *testing.T) {
	const uhf, vhf = 436_995_627, 145_823_541 // less 3 km/s in 299,792
	rules := newRules(t, overhead, uwe)
	azimuth := rules.Decide(rules.observe()).Record.Pointing.Azimuth
	for name, c := range map[string]struct {
		keys      string
		sky       sky
		changes   with
		frequency int64
		elevation float64 // 0 for none
		warning   string
	}{
		"predicted":             {sky: overhead, frequency: uhf, elevation: 40},
		"just below":            {sky: sky{"A": -4.9}, frequency: uhf, elevation: -4.9},
		"far below":             {sky: sky{"A": -5.1}, warning: "position"},
		"far below, ignored":    {keys: "horizon: ignore, ", sky: beneath},
		"up, horizon ignored":   {keys: "horizon: ignore, ", sky: overhead, frequency: uhf, elevation: 40},
		"no elements":           {warning: "no elements"},
		"approximate":           {sky: overhead, changes: with{approximate}},
		"rig and rotator":       {sky: overhead, changes: with{rig(437_001_000), rotator(azimuth, 21)}, frequency: 437_001_000, elevation: 21},
		"rig in the band":       {sky: overhead, changes: with{rig(435e6)}, frequency: 435e6, elevation: 40},
		"rig on the uplink":     {sky: overhead, changes: with{rig(145.9e6)}, elevation: 40, warning: "145.9 MHz"},
		"a converter":           {sky: overhead, changes: with{rig(145_001_000), source("mixer")}, frequency: 437_001_000, elevation: 40},
		"rotator astray":        {sky: overhead, changes: with{rotator(azimuth, 19)}, frequency: uhf, elevation: 40, warning: "rotator"},
		"rotator flipped":       {sky: overhead, changes: with{rotator(azimuth+180, 141)}, frequency: uhf, elevation: 141},
		"another band":          {sky: overhead, changes: with{source("vhf")}, elevation: 40, warning: "no downlink in the band"},
		"two, unsettled":        {keys: dual, sky: overhead, elevation: 40, warning: "several downlinks"},
		"two, by band":          {keys: dual, sky: overhead, changes: with{source("vhf")}, frequency: vhf, elevation: 40},
		"two, rig over band":    {keys: dual, sky: overhead, changes: with{source("vhf"), rig(437e6)}, frequency: 437e6, elevation: 40},
		"two, rig on uplink":    {keys: dual, sky: overhead, changes: with{rig(145.99e6)}, elevation: 40, warning: "VFO"},
		"two in the same band":  {keys: "downlink: [437 MHz, 435 MHz], ", sky: overhead, changes: with{source("uhf")}, elevation: 40, warning: "several"},
		"no downlink, off band": {keys: "downlink: [], ", sky: overhead, changes: with{source("uhf"), rig(145.9e6)}, elevation: 40, warning: "VFO"},
	} {
		rules := newRules(t, c.sky, c.keys+uwe)
		o := rules.observe(c.changes...)
		o.Time = noon.Add(123_999_999)
		rules.Config.Station.Position.Latitude = -90 // The station has moved since.
		d := rules.Decide(o)
		if (d.Warning == "") != (c.warning == "") || !strings.Contains(d.Warning, c.warning) {
			t.Errorf("%s: warning %q", name, d.Warning)
		}
		r := d.Record
		if p := r.Pointing; r.Frequency != c.frequency || (p == nil) != (c.elevation == 0) || p != nil && math.Abs(p.Elevation-c.elevation) > 0.01 {
			t.Errorf("%s: %d Hz, %+v", name, r.Frequency, p)
		}
		if r.State() != queue.Waiting || r.NORAD != 100 || r.Callsign != "DL0TST" || r.Port != 2 || !r.Time.Equal(noon.Add(123e6)) {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestATimeIsChangedOnlyIfThatReleasesTheFrame(t *testing.T) {
	rules := newRules(t, beneath, uwe)
	held := rules.Decide(rules.observe(stamped(time.UnixMilli(5000)))).Record
	for name, c := range map[string]struct {
		assignment Assignment
		want       time.Time // zero if it stays
	}{
		"a satellite alone":   {Assignment{Satellite: rules.Configured[0]}, time.Time{}},
		"still in 1970":       {Assignment{Offset: new(time.Hour)}, time.Time{}},
		"down at that time":   {Assignment{Offset: new(noon.Sub(held.Time))}, time.Time{}},
		"down, but insisting": {Assignment{Offset: new(noon.Sub(held.Time)), Satellite: rules.Configured[0]}, noon},
		"when it arrived":     {Assignment{ArrivalTime: true}, noon},
	} {
		record := held
		c.assignment.Now = noon
		rules.Assign(&record, c.assignment)
		if c.want.IsZero() && !reflect.DeepEqual(record, held) || !c.want.IsZero() && (record.Held != "" || !record.Time.Equal(c.want)) {
			t.Errorf("%s: %+v", name, record)
		}
	}
}

func TestTheClockReleasesAFrameThroughTheSameRules(t *testing.T) {
	rules := newRules(t, beneath, origin)
	record := rules.Decide(rules.observe(func(o *Observation) {
		o.Doubted, o.Stamp = true, clock.Stamp{Boot: "b", Uptime: time.Minute, Wall: noon}
	})).Record
	rules.ReleaseFromClock(&record, clock.Stamp{Boot: "b", Uptime: 2 * time.Minute, Wall: noon.Add(time.Hour)})
	if record.Held != queue.HoldImplausible || !record.Time.Equal(noon.Add(59*time.Minute)) || record.Stamp.Boot != "" {
		t.Errorf("%+v", record)
	}
}

func TestWhatSchema1KeptOnlyInItsReasonStillCounts(t *testing.T) {
	rules := newRules(t, overhead, origin)
	for detail, reason := range map[string]queue.Hold{
		"the file says satellite 43880, which is not in the config": queue.HoldUnidentified,
		"its timestamp was in the future":                           queue.HoldClock,
	} {
		record := rules.Decide(rules.observe()).Record
		record.Held, record.Detail, record.Evidence = reason, detail, ""
		for range 2 {
			if rules.Assign(&record, Assignment{}); record.Held != reason {
				t.Errorf("%s: %+v", detail, record)
			}
		}
	}
}

func FuzzEvidence(f *testing.F) {
	f.Add("clock=modem&arrival=1588172470251&doubted=1&pause=3000&chosen=1&claimed=2&formerly=3&rig=4&rotator=5/6.5&altitude=7&source=a+b")
	f.Add("clock=station&followed=100&followed_on=437000000&unconfirmed=rig&measured=5&tuned_by=sidsd&rig_lost=1&last_rig=6")
	f.Add("clock=station&unconfirmed=earlier&tuned_by=other")
	f.Add("clock=station&unconfirmed=a%26b&tuned_by=c")
	f.Add("clock=utc&unreadable=1")
	rules := newRules(f, overhead, origin)
	f.Fuzz(func(t *testing.T, text string) {
		record := rules.Decide(rules.observe()).Record
		record.Evidence = text
		o := Stored(&record)
		record = rules.Decide(o).Record
		if o.unreadable {
			if record.Held == "" && o.Chosen == 0 {
				t.Errorf("damaged evidence gave %+v", record)
			}
			return
		}
		again := rules.observe()
		if err := again.AddEvidence(Evidence(&record)); err != nil || again.evidence(true) != o.evidence(true) {
			t.Errorf("%s came back as %s: %v", o.evidence(true), again.evidence(true), err)
		}
	})
}

func BenchmarkDecide(b *testing.B) {
	rules := newRules(b, overhead, uwe, iss, noMatch)
	o := rules.observe()
	for b.Loop() {
		rules.Decide(o)
	}
}
