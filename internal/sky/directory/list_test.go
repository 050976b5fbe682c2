package directory

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/sky/download"
)

// These lists are made up, with each kind of dirt that the real ones have.
const (
	rows = `ALPHA-1 ; 40001 ;145.900; 437.375/435.600* ;437.100; 1k2/9k6* GMSK CW ; DP0AAA B ;Active
Bravo;40003;;437.200;;9k6 FSK;A68MX;active
MYSAT-2;40003;;437.200;;9k6 FSK;A68MX;active
Charlie;;;436.925;;4k8 GFSK;OK0CHA;active
Delta;40005;;145.935-145.915;;SSB;125k LoRa;active
Echo;40006;;437.500;;1k2 AFSK;CQ PFS3-11 12;re-entered
Foxtrot;40007;;437.600;;9k6 FSK;FX0FOX;active
Phoenix;30000;;437.700;;9k6 FSK;DP1GOS;inactive
Golf;A0242;;5.840GHz;ES1WS;;;
`
	satellites = `[{"sat_id":"A","norad_cat_id":40001.0,"name":"ALPHA-1","names":"AO-1, RS1S\r\n2019-072A","status":"alive","telemetries":[{"decoder":"alpha"}]},
{"sat_id":"B","norad_cat_id":40002,"name":"Bravo","status":"alive","associated_satellites":["B2"]},
{"sat_id":"I","norad_cat_id":40003,"name":"India","status":"alive","telemetries":[{"decoder":"../../x"}]},
{"sat_id":"C","norad_cat_id":40004,"name":"CHARLIE","status":"alive"},
{"sat_id":"F","norad_cat_id":98001,"norad_follow_id":40007,"name":"Object F","status":"alive"},
{"sat_id":"P","norad_cat_id":45000,"name":"Phoenix","status":"re-entered"},
{"sat_id":"N","norad_cat_id":null,"name":"Nameless","status":"future"}]`
	transmitterPages = `{"count":3,"next":"?page=2","results":[{"uuid":"1","sat_id":"A","downlink_low":435601000,"mode":"GFSK","baud":4800.0,"status":"active"}]}
[{"uuid":"2","sat_id":"B2","downlink_low":145800000,"mode":"FM","status":"active"},{"uuid":"3","sat_id":"B","downlink_low":2400000000,"status":"inactive"}]`
	satYAML = "name: ALPHA-1\nalternative_names: [DP0OLD]\nnorad: 99997\ntransmitters:\n  old:\n    frequency: 437.900e+6\n    modulation: FSK\n"
)

var samples = []string{rows, satellites, transmitterPages, satYAML}

func mergeTexts(t testing.TB, texts ...string) *Directory {
	t.Helper()
	var lists []*List
	for _, text := range texts {
		list, err := Read([]byte(text))
		if err != nil || list.Skipped != nil {
			t.Fatalf("%.40q: %v, %v", text, err, list)
		}
		lists = append(lists, list)
	}
	return Merge(lists)
}

func TestMerge(t *testing.T) {
	var got []string
	for _, s := range mergeTexts(t, samples...).Satellites {
		got = append(got, strings.ReplaceAll(fmt.Sprint(s, s.Patterns()), " "+time.Time{}.String(), ""))
	}
	want := []string{
		"{30000 0 Phoenix [] [] [DP1GOS] [{437700000 0 FSK 9600 true false false}] inactive } [DP1GOS]",
		"{40001 0 ALPHA-1 [AO-1 RS1S 2019-072A DP0OLD] [99997] [RS1S DP0AAA DP0AAB DP0OLD] " +
			"[{435601000 0 GFSK 4800 true false false} {437375000 0 GMSK 9600 true false false} " +
			"{437375000 0 GMSK 1200 true false false} {437100000 0 CW 0 false true false}] alive alpha} [RS1S DP0AAA DP0AAB DP0OLD]",
		"{40002 0 Bravo [MYSAT-2] [40003] [A68MX] [{437200000 0 FSK 9600 true false false} {145800000 0 FM 0 false false false}] alive } [A68MX]",
		"{40003 0 India [] [] [] [] alive } []",
		"{40004 0 CHARLIE [] [] [OK0CHA] [{436925000 0 GFSK 4800 true false false}] alive } [OK0CHA]",
		"{40005 0 Delta [] [] [] [{145915000 0 transponder 0 false true false}] alive } []",
		"{40006 0 Echo [] [] [CQ PFS3-11 PFS3-12] [{437500000 0 AFSK 1200 true false false}] re-entered } [PFS3-11 PFS3-12]",
		"{45000 0 Phoenix [] [] [] [] re-entered } []",
		"{98001 40007 Object F [Foxtrot] [] [FX0FOX] [{437600000 0 FSK 9600 true false false}] alive } [FX0FOX]",
		"{100242 0 Golf [] [] [ES1WS] [{5840000000 0  0 false false false}] unknown } [ES1WS]",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestFindAndSearch(t *testing.T) {
	d := mergeTexts(t, samples...)
	for name, want := range map[string]int{"alpha 1": 40001, "ao1": 40001, "99997": 40001, "040003": 40003, "40007": 98001, "phoenix": 30000, "alph": 0, "-": 0} {
		if s, err := d.Find(name); want == 0 && err == nil || want != 0 && (err != nil || s.NORAD != want) {
			t.Errorf("%s: %v, %v", name, s, err)
		}
	}
	for word, want := range map[string]int{"": 10, "phoe": 2, "dp0aa": 1, "40003": 2, "zulu": 0, "?": 0} {
		if got := d.Search(word); len(got) != want {
			t.Errorf("%q: %d satellites, want %d", word, len(got), want)
		}
	}
}

func TestBadListsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"\ufeff": "empty", "[]": "empty", "<!DOCTYPE html><pre>\n" + rows: "web page", `{"detail":"Throttled"}`: "is not JE9PEL",
		rows[:100]: "cut short", rows[:strings.Index(rows, "re-entered")+4]: "cut short", satellites[:300]: "cut short", "A;39,446;;;;;;\n": "not a whole number", "[{]": "not valid JSON",
		`[{"tle0":"ISS","norad_cat_id":25544}]`: "is not JE9PEL", "a;b;c;d;e;f;g;h\n": "is not JE9PEL",
		strings.Repeat("A;1;;;;;;\n", maxRecords+1): "over 50000", rows + strings.Repeat(" ", download.MaxSize): "32 MiB",
	} {
		if _, err := Read([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: %v, want %q", text, err, want)
		}
	}
}

func TestAListCutAnywhereGivesNothingWrong(t *testing.T) {
	for n := range len(satellites) {
		if _, err := Read([]byte(satellites[:n])); err == nil {
			t.Fatalf("JSON cut at %d was taken", n)
		}
	}
	whole, _ := Read([]byte(rows))
	for n := range len(rows) {
		if part, err := Read([]byte(rows[:n])); err == nil && !reflect.DeepEqual(part.records, whole.records[:part.Len()]) {
			t.Fatalf("rows cut at %d gave %+v", n, part.records)
		}
	}
}

func TestNeitherOrderNorFormChangesTheMerge(t *testing.T) {
	want := mergeTexts(t, samples...)
	withHeader := "Satellite,Number,Uplink,Downlink,Beacon,Mode,Callsign,Status,More\n" + strings.NewReplacer(";", ",", "\n", ",\"x,y\"\n").Replace(rows)
	random := rand.New(rand.NewPCG(15, 1))
	for range 50 {
		texts := slices.Clone(samples)
		texts[0] = []string{rows, withHeader, strings.ReplaceAll(rows, ";", "\t"), rows + rows,
			strings.NewReplacer("437.200", "4.372E+02", "A68MX", "Ａ６８ＭＸ").Replace(rows)}[random.IntN(5)]
		texts[1] = []string{satellites, "```json\n" + satellites + "\n```\n"}[random.IntN(2)]
		for i := range texts {
			texts[i] = []string{"", "\ufeff", "\n"}[random.IntN(3)] + strings.ReplaceAll(texts[i], "\n", []string{"\n", "\r\n"}[random.IntN(2)])
		}
		random.Shuffle(len(texts), func(i, j int) { texts[i], texts[j] = texts[j], texts[i] })
		if got := mergeTexts(t, texts...); !reflect.DeepEqual(got, want) {
			t.Fatalf("%q gave %v", texts, got)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, sample := range append(samples, "\x1b[2J<b>;1;;1e9;;;;active\n") {
		f.Add([]byte(sample))
	}
	base, _ := Read([]byte(satellites))
	f.Fuzz(func(t *testing.T, data []byte) {
		list, err := Read(data)
		if err != nil {
			return
		}
		d := Merge([]*List{base, list})
		if _, err := json.Marshal(d); err != nil {
			t.Fatal(err)
		}
		for i := range d.Satellites {
			s := &d.Satellites[i]
			if s.NORAD <= 0 || d.WithID(s.NORAD) != s || s.Name == "" || strings.ContainsFunc(fmt.Sprint(*s), unicode.IsControl) {
				t.Fatalf("%#v", s)
			}
		}
	})
}

func TestRealLists(t *testing.T) {
	testenv.Slow(t)
	read := func(names ...string) *Directory {
		var texts []string
		for _, name := range names {
			data, err := os.ReadFile(testenv.Shared(t, "data/directory/"+name))
			if err != nil {
				t.Fatal(err)
			}
			texts = append(texts, string(data))
		}
		return mergeTexts(t, texts...)
	}
	if !reflect.DeepEqual(read("je9pel.csv"), read("je9pel-with-header.csv")) {
		t.Error("the two copies of JE9PEL's list differ")
	}
	d := read("je9pel.csv", "satnogs-satellites.json", "satnogs-transmitters.json")
	for callsign, want := range map[string]int{"A68MX": 49016, "OK0LSR": 62391, "9A0CC": 62394, "DP0UWH": 43880, "FX6FRC": 58470, "RS0ISS": 25544} {
		if found := d.Search(callsign); len(found) != 1 || found[0].NORAD != want {
			t.Errorf("%s: %d satellites, want %d alone", callsign, len(found), want)
		}
	}
}

func BenchmarkReadAndMergeRealLists(b *testing.B) {
	var paths []string
	for _, name := range []string{"je9pel.csv", "satnogs-satellites.json", "satnogs-transmitters.json"} {
		paths = append(paths, testenv.Shared(b, "data/directory/"+name))
	}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := ReadFiles(paths); err != nil {
			b.Fatal(err)
		}
	}
}
