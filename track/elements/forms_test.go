package elements

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/track/sgp4"
)

var sample = Set{NORAD: 39446, Name: "UWE-3", Elements: uwe3}

const columns = "OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,NORAD_CAT_ID,BSTAR"

// pairs writes a set's keywords and values. BSTAR is last, where a cut harms most.
func pairs(format, between string) func(Set) string {
	return func(s Set) string {
		values := []any{s.Name, s.Epoch.Format("2006-01-02T15:04:05.000000"), s.MeanMotion, s.Eccentricity,
			s.Inclination, s.RightAscension, s.ArgumentOfPerigee, s.MeanAnomaly, s.NORAD, s.BStar}
		var out []string
		for i, key := range strings.Split(columns, ",") {
			out = append(out, fmt.Sprintf(format, key, values[i]))
		}
		return strings.Join(out, between)
	}
}

type form struct {
	head, between, tail string
	record              func(Set) string
}

func (f form) write(sets []Set) string {
	var records []string
	for _, set := range sets {
		records = append(records, f.record(set))
	}
	return f.head + strings.Join(records, f.between) + f.tail
}

var forms = map[string]form{
	"tle":  {"", "", "", func(s Set) string { return s.Name + "\n" + tleLines(s) }},
	"json": {"[{", "},\n{", "}]", pairs(`%q:"%v"`, ",")},
	"xml":  {"<?xml version=\"1.0\"?>\n<ndm><body/><omm>", "</omm>\n<omm>", "</omm></ndm>", pairs("<%s>%v</%[1]s>", "")},
	"kvn":  {"CCSDS_OMM_VERS = 2.0\n", "\nCCSDS_OMM_VERS = 2.0\n", "\n", pairs("%s = %v", "\n")},
	"csv":  {columns + "\n", "\n", "\n", pairs("%[2]v", ",")},
	"semicolons": {strings.ReplaceAll(columns, ",", ";") + "\n", "\n", "\n", func(s Set) string {
		return strings.ReplaceAll(pairs("%[2]v", ";")(s), ".", ",")
	}},
	"satnogs": {"[", ",", "]", func(s Set) string {
		lines := strings.Split(tleLines(s), "\n")
		return fmt.Sprintf(`{"tle0":"0 %s","tle1":%q,"tle2":%q,"norad_cat_id":%d}`, s.Name, lines[0], lines[1], s.NORAD)
	}},
}

func checkHoweverSaved(t *testing.T, name, text string, want []Set, wantSkipped int) {
	t.Helper()
	text = strings.ReplaceAll(text, "\r", "")
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(text)
	for how, saved := range map[string]string{
		"LF": text, "BOM": "\ufeff" + text, "UTF-16LE": little, "UTF-16BE": big,
		"fenced": "```\n" + strings.TrimSpace(text) + "\n```\n", "comment": "// saved today\n" + text,
		"CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "blank lines": "\n" + strings.ReplaceAll(text, "\n", "\n \n\n"),
	} {
		if got, skipped := Parse([]byte(saved)); !slices.Equal(got, want) || len(skipped) != wantSkipped {
			t.Fatalf("%s, %s: got %+v, %v\nwant %+v", name, how, got, skipped, want)
		}
	}
}

func TestEveryFormRoundTripsAndNoCutChangesANumber(t *testing.T) {
	testenv.Slow(t)
	random := rand.New(rand.NewPCG(3, 4))
	for range 8 {
		want := make([]Set, 3)
		for i := range want {
			want[i], _ = randomSet(random)
			want[i].Name = fmt.Sprint("SAT-", i)
		}
		for name, form := range forms {
			text := form.write(want)
			checkHoweverSaved(t, name, text, want, 0)
			for cut := 1; cut < len(text); cut++ {
				got, skipped := Parse([]byte(text[:cut]))
				if !slices.Equal(got, want[:len(got)]) {
					t.Fatalf("%q gave %+v", text[:cut], got)
				}
				looksWhole := strings.TrimSpace(text[:cut]) == strings.TrimSpace(form.write(got))
				tooShortToTell := cut < len("OBJECT_NAME,EPOCH") && len(skipped) > 0
				if !looksWhole && !tooShortToTell && !errors.Is(errors.Join(skipped...), ErrTruncated) {
					t.Fatalf("%q: the cut went unnoticed: %v", text[:cut], skipped)
				}
			}
		}
	}
}

func TestABadMessageIsNamedAndSpoilsNoOther(t *testing.T) {
	bad := sample
	bad.Name = "BAD"
	for _, c := range []struct{ form, old, new, want string }{
		{"kvn", "EPOCH", "REF_FRAME = GCRF\nEPOCH", "not TEME"},
		{"kvn", "EPOCH", "TIME_SYSTEM = TAI\nEPOCH", "not UTC"},
		{"kvn", "EPOCH", "BSTAR = 1\nEPOCH", "twice"},
		{"xml", "<EPOCH>", "<MEAN_ELEMENT_THEORY>SGP4-XP</MEAN_ELEMENT_THEORY><EPOCH>", "not SGP4"},
		{"json", `"EPOCH"`, `"EPHEMERIS_TYPE":4,"EPOCH"`, "EPHEMERIS_TYPE"},
		{"json", `"97.5964"`, "null", "has no INCLINATION"},
		{"json", `"97.5964"`, "NaN", "not a plain number"},
		{"csv", "97.5964", "97,5964", "11 columns"},
		{"csv", "T16:43:55.799904", " 16:43:56", "rounded"},
		{"csv", "2.9448e-05", "2.94E-05", "rounded"},
		{"csv", "14.78519887,0.0070334", "14.79,0.01", "rounded"},
		{"csv", "14.78519887", "14.79", "rounded"},
		{"semicolons", "197,2314", "197.231", "thousands"},
		{"satnogs", "97.5964", "97.5965", "checksum"},
	} {
		f := forms[c.form]
		good := f.record(sample)
		sets, skipped := Parse([]byte(f.head + good + f.between + strings.Replace(f.record(bad), c.old, c.new, 1) + f.between + good + f.tail))
		message := fmt.Sprint(skipped)
		if !slices.Equal(sets, []Set{sample, sample}) || len(skipped) != 1 || errors.Is(skipped[0], ErrTruncated) ||
			!strings.Contains(message, c.want) || !strings.Contains(message, "(BAD)") {
			t.Errorf("%+v: got %d sets, %s", c, len(sets), message)
		}
	}
}

func TestLongIdsAndAliases(t *testing.T) {
	long := sample
	long.NORAD = 799500001
	for _, name := range []string{"json", "csv", "xml", "kvn"} {
		checkHoweverSaved(t, name, forms[name].write([]Set{long}), []Set{long}, 0)
	}
	got := parseOne(t, strings.Replace(forms["satnogs"].write([]Set{sample}), ":39446", ":98205", 1))
	if got.NORAD != 39446 || got.Alias != 98205 {
		t.Errorf("got %+v", got)
	}
}

func TestAnAnswerWithoutDataGivesOneError(t *testing.T) {
	for text, want := range map[string]string{
		"<!DOCTYPE html>\n<html><pre>\n" + tle: "HTML page", "<html><body>403</body></html>": "HTML page",
		"No GP data found\n": "No GP data found", "[]": "no element sets", `{"detail":"Not found."}`: "Not found.",
	} {
		sets, skipped := Parse([]byte(text))
		if len(sets) != 0 || len(skipped) != 1 || !strings.Contains(skipped[0].Error(), want) {
			t.Errorf("%q: got %v, %v", text, sets, skipped)
		}
	}
}

func TestPublishedFiles(t *testing.T) {
	for name, want := range map[string]struct{ sets, skipped int }{
		"alpha5-saramago.3le":             {1, 0},
		"amsat-gp-2026-07.json":           {1, 1},
		"amsat-nasabare-2021-06.txt":      {188, 0},
		"celestrak-amateur-2020-04.3le":   {74, 0},
		"celestrak-omm-2020.csv":          {1, 0},
		"celestrak-omm-2020.xml":          {1, 0},
		"celestrak-sixdigit-2026-11.csv":  {2, 0},
		"celestrak-sixdigit-2026-11.json": {1, 0},
		"celestrak-stations-2026-05.3le":  {25, 0},
		"iss-1998.kvn":                    {1, 0},
		"satnogs-tle.json":                {2, 0},
		"spacetrack-2020-06.3le":          {4, 0},
	} {
		data, err := os.ReadFile(testenv.Shared(t, "data/elements/"+name))
		if err != nil {
			t.Fatal(err)
		}
		sets, skipped := Parse(data)
		if len(sets) != want.sets {
			t.Errorf("%s: %d sets, want %d; skipped %v", name, len(sets), want.sets, skipped)
		}
		checkHoweverSaved(t, name, string(data), sets, want.skipped)
	}
}

func TestTLEAndOMMGiveTheSamePosition(t *testing.T) {
	position := func(text string) any {
		orbit, err := sgp4.New(parseOne(t, text).Elements)
		if err != nil {
			t.Fatal(err)
		}
		state, err := orbit.At(uwe3.Epoch.AddDate(0, 0, 3))
		if err != nil {
			t.Fatal(err)
		}
		return state.Position
	}
	omm := columns + "\nUWE-3,2020-04-12T16:43:55.799904,14.78519887,.0070334,97.5964,97.0445,163.126,197.2314,39446,.29448E-4\n"
	if got, want := position(omm), position(tle); got != want {
		t.Errorf("OMM gives %v, TLE %v", got, want)
	}
}

func TestKVNNumbersMayHaveAPlusSign(t *testing.T) {
	signed := strings.NewReplacer("= 39446", "= +39446\nEPHEMERIS_TYPE = +0", "= 97.5964", "= +97.5964 [deg]")
	if got := parseOne(t, signed.Replace(forms["kvn"].write([]Set{sample}))); got != sample {
		t.Errorf("got %+v", got)
	}
}

func TestAWholeFileIsNamedWithWhatItLacks(t *testing.T) {
	for name, text := range map[string]string{
		"kvn": strings.Replace(forms["kvn"].write([]Set{sample}), "NORAD_CAT_ID = 39446\n", "", 1),
		"csv": strings.NewReplacer("NORAD_CAT_ID,", "", "39446,", "").Replace(forms["csv"].write([]Set{sample, sample})),
	} {
		_, skipped := Parse([]byte(text))
		if len(skipped) != 1 || errors.Is(skipped[0], ErrTruncated) || !strings.Contains(skipped[0].Error(), "NORAD_CAT_ID") {
			t.Errorf("%s: got %v", name, skipped)
		}
	}
}

// Only a record is limited to 64 KiB, and never the file.
func TestAFileOfManyPiecesIsReadWhole(t *testing.T) {
	want := slices.Repeat([]Set{sample}, 1500)
	for name, form := range forms {
		if got, skipped := Parse([]byte(form.write(want))); !slices.Equal(got, want) || len(skipped) > 0 {
			t.Errorf("%s: got %d sets, and %v", name, len(got), skipped)
		}
	}
}
