package identify

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/replay/export"
	"github.com/sidsd/sidsd/track"
	formats "github.com/sidsd/sidsd/track/elements"
)

func allAt(position track.Station) Sites {
	return func(int) (track.Station, error) { return position, nil }
}

func read(text string, satellites ...string) (points []Point, notes []string, err error) {
	gathered := &Points{Satellites: satellites}
	if err := gathered.Read(strings.NewReader(text), allAt(track.Station{Latitude: 52, Longitude: 6})); err != nil {
		return nil, nil, err
	}
	return gathered.List()
}

// randomRecords returns frames of every kind, and the points that they should give.
func randomRecords(random *rand.Rand) (records []queue.Record, want []Point) {
	for i := range 40 {
		point := Point{
			Time:      time.UnixMilli(1.7e12 + random.Int64N(1e9)).UTC(),
			Frequency: float64(14e6 + random.Int64N(11e9)), Station: "DL0TST", Source: `a "b", c`,
			Position: track.Station{
				Latitude: track.Degrees(between(random, -90, 90)), Longitude: track.Degrees(between(random, -180, 180)),
				Altitude: 310,
			},
		}
		r := queue.Record{
			Frame: forward.Frame{
				NORAD: 99001, Time: point.Time, Data: []byte{1}, Callsign: point.Station,
				Frequency: int64(point.Frequency),
				Latitude:  float64(point.Position.Latitude), Longitude: float64(point.Position.Longitude),
			},
			Origin: point.Source, Altitude: 310, Evidence: "clock=station",
		}
		switch i % 6 {
		case 0:
			r.Evidence, point.Kind = fmt.Sprint("clock=station&measured=", r.Frequency), FromSDR
		case 1: // behind a converter
			r.Rig, r.Evidence, point.Kind = 28_000_000, "clock=station&tuned_by=other", FromRig
		case 2:
			r.Rig, r.Evidence = r.Frequency, "clock=station&tuned_by=sidsd"
		case 3:
			r.Evidence, r.Approximate = fmt.Sprint("clock=station&measured=", r.Frequency), true
		case 4:
			r.Frequency = 0
		}
		if records = append(records, r); point.Kind != "" {
			want = append(want, point)
		}
	}
	return records, want
}

func exported(records []queue.Record, format export.Format) string {
	var text bytes.Buffer
	writer := export.NewWriter(&text, format)
	for _, r := range records {
		_ = writer.Write(&r)
	}
	_ = writer.Flush()
	return text.String()
}

func TestOnlyMeasuredFrequenciesComeFromRecordsAndTheirExports(t *testing.T) {
	wantNotes := []string{
		"Left out: 19 frames with no measured frequency.", "Left out: 7 frames with an approximate time.",
	}
	for seed := range uint64(20) {
		records, want := randomRecords(rand.New(rand.NewPCG(seed, 0)))
		check := func(got []Point, notes []string, err error) {
			t.Helper()
			if err != nil || !slices.Equal(got, want) || !slices.Equal(notes, wantNotes) {
				t.Fatalf("%v, %q, %v", got, notes, err)
			}
		}
		var own Points
		for _, r := range records {
			_ = own.AddRecord(&r)
		}
		check(own.List())
		check(read(exported(records, export.CSV)))
		check(read(exported(records, export.JSONL)))
	}
}

func TestAnExportsNewColumnIsTheLast(t *testing.T) {
	const released = "time,frame,tnc_port,norad,satellite,station,latitude,longitude,source,frequency," +
		"azimuth,elevation,approximate,state,held,evidence"
	if got := exported(nil, export.CSV); got != released+",frequency_source\n" {
		t.Error(got)
	}
}

const (
	header   = "time,norad,latitude,longitude,frequency,evidence,frequency_source\n"
	evidence = "clock=station&time=1724103716120"
)

func TestFormsOfOnePoint(t *testing.T) {
	for _, text := range []string{
		header + "2024-08-19T21:41:56.120Z,99001,52,6,437009512,,measured",
		"\ufeffOur launch\r\n\r\n" + header +
			"2024-08-19 23:41:56.12+02:00,99001.0,52.0,6.0,437009512.0,,Measured\r\n,,,\r\n",
		header + header + `8/19/2024 21:41,"99,001",52,6,"437,009,512",` + evidence + ",rig",
		"Time;Latitude;Longitude;Frequency;Evidence;Frequency Source\n" +
			"2024-08-19T21:41:56Z;52,0;6;437.009.512;" + evidence + ";rig",
		`{"time":"2024-08-19T21:41:56.120Z","latitude":52,"longitude":6,"frequency":437009512,` +
			`"frequency_source":"rig"}`,
		"# from rfplot\n60541.90412176 437009512.000\t3.412 4171\n",
	} {
		got, _, err := read(text)
		if err != nil || len(got) != 1 || got[0].Frequency != 437009512 || got[0].Position.Latitude != 52 ||
			got[0].Time.Round(time.Millisecond).UnixMilli() != 1724103716120 {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
}

func TestWhatIsInDoubtIsRefused(t *testing.T) {
	const when = "2024-08-19T21:41:56.120Z"
	for _, c := range [][2]string{
		{"", "neither an export"}, {"\xc0\x00\x01\xc0", "neither an export"},
		{strings.Repeat("x", 1<<20), "neither an export"},
		{"time,frequency\n" + when + ",437009512", "does not say which frequencies were measured"},
		{`{"time":"` + when + `","frequency":437009512}`, "does not say which frequencies were measured"},
		{`{"time":"` + when, "line 1: it is not a frame"},
		{header + when + ",1,52,6,437009512,,predicted", "a prediction proves nothing"},
		{header + when + ",1,52,6,437009512,,guessed", "line 2: frequency_source"},
		{header + when + ",1,52,6,4.37E+08,,measured", "not a frequency in hertz"},
		{header + when + ",1,52,6,437.009512,,measured", "not a frequency in hertz"},
		{header + when + ",1,497813,6,437009512,,measured", "latitude and longitude"},
		{header + when + ",1,,,437009512,,measured", "latitude and longitude"},
		{header + when + ",1,52,1,6,2,437009512,,measured", "columns do not match"},
		{header + when + ",1,52,6", "columns do not match"},
		{header + "2024-08-19 21:41:56,1,52,6,437009512,,measured", "may have been rounded"},
		{header + when + ",1,52,6,437009512,approximate=1,rig", "approximate"},
		{header + when + ",1,52,6,437009512,,rig\n" + when + ",2,52,6,437009512,,rig", "such as 1 and 2"},
		{"60541.904122 437.009512 3.4 4171", "not a frequency in hertz"},
		{"60541.904122 NaN 3.4 4171", "not a frequency in hertz"},
		{"60541,904122 437009512 3,4 4171", "not a Modified Julian Date"},
		{"60541.904122 437009512 3.4", "four numbers"},
		{"60541.904122 437009512 3.4 4171 999", "four numbers"},
	} {
		if _, _, err := read(c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.100q: %v, want %q", c[0], err, c[1])
		}
	}
}

func TestASatelliteIsChosenByAnyOfItsIDs(t *testing.T) {
	text := header
	for _, norad := range []int{99001, 39446, 98765} {
		text += fmt.Sprintf("2024-08-19T21:41:56Z,%d,52,6,4370%d,,rig\n", norad, norad)
	}
	if got, _, err := read(text, "99001", "98765"); err != nil || len(got) != 2 || got[1].Frequency != 437098765 {
		t.Errorf("%+v, %v", got, err)
	}
}

// Whatever is read, a fit ends with an error or with numbers that JSON can hold.
func FuzzReadAndFit(f *testing.F) {
	c := highPass(f)
	records, _ := randomRecords(seeded())
	points, strf := thin(c.hear(seeded(), 100, steady), 8), ""
	for _, p := range points {
		strf += fmt.Sprintf("%.6f %.0f 1 1\n", unixMJD+float64(p.Time.Unix())/86400, p.Frequency)
	}
	f.Add(exported(records[:2], export.CSV))
	f.Add(exported(records[:2], export.JSONL))
	f.Add(strf)
	candidates, _ := newCandidates([]formats.Set{c.ahead(ours, 0), c.ahead(1, 9)})
	f.Fuzz(func(t *testing.T, text string) {
		var gathered Points
		if gathered.Read(strings.NewReader(text), allAt(points[0].Position)) != nil {
			return
		}
		if result, err := Identify(t.Context(), gathered.list, candidates, true); err == nil {
			if _, err := json.Marshal(result.Fits); err != nil {
				t.Errorf("%+v: %v", result.Fits, err)
			}
		}
	})
}
