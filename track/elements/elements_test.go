package elements

import (
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/track/sgp4"
)

// UWE-3, from CelesTrak, April 2020.
const (
	line1 = "1 39446U 13066AG  20103.69717361  .00000173  00000-0  29448-4 0  9990"
	line2 = "2 39446  97.5964  97.0445 0070334 163.1260 197.2314 14.78519887342850"
	tle   = line1 + "\n" + line2 + "\n"
)

var uwe3 = sgp4.Elements{
	Epoch:      time.Date(2020, time.April, 12, 16, 43, 55, 799904000, time.UTC),
	MeanMotion: 14.78519887, Eccentricity: 0.0070334, Inclination: 97.5964,
	RightAscension: 97.0445, ArgumentOfPerigee: 163.126, MeanAnomaly: 197.2314, BStar: 0.29448e-4,
}

// edited is the set with text replaced, and with no checksums to give that away.
func edited(oldNew ...string) string {
	return strings.NewReplacer(oldNew...).Replace(line1[:68] + "\n" + line2[:68] + "\n")
}

func parseOne(t *testing.T, text string) Set {
	t.Helper()
	sets, skipped := Parse([]byte(text))
	if len(sets) != 1 || len(skipped) != 0 {
		t.Fatalf("%q: %d sets, skipped %v", text, len(sets), skipped)
	}
	return sets[0]
}

func TestEveryWayOfWritingASet(t *testing.T) {
	for _, c := range []struct{ name, text string }{
		{"", tle},
		{"", edited()},
		{"", edited("  .00000173  00000-0  29448", " +.00000173 +00000-0 +29448", " 97.", "097.")},
		{"", "\u00a0 " + strings.ReplaceAll(tle, " ", "\u00a0")},
		{"", line1 + "\n\n" + line2 + "   0.0  1440.0"},
		{"UWE-3", "\ufeffUWE-3      \r\n" + line1 + "\r\n" + line2 + "\r\n"},
		{"UWE-3", "0 UWE-3\n" + tle},
		{"1KUNS-PF", "1KUNS-PF\n" + tle},
		{"2 2019 A", "2 2019 A\n" + tle},
		{"?[2J", "\x1b[2J\n" + tle},
		{"UWE-3", "SB KEPS @ AMSAT\n1 AAAAAU 00  0  0 BBBBB.BBBBBBBB  .CCCCCCCC  00000-0  00000-0 0  DDDZ\n\nUWE-3\n" + tle + "/EX\n"},
	} {
		if got, want := parseOne(t, c.text), (Set{NORAD: 39446, Name: c.name, Elements: uwe3}); got != want {
			t.Errorf("%q:\n got %+v\nwant %+v", c.text, got, want)
		}
	}
}

func TestCatalogueNumbersAndYears(t *testing.T) {
	for field, want := range map[string]int{"   11": 11, "00011": 11, "A0000": 100000, "H9999": 179999, "J0001": 180001, "P0000": 230000, "Z9999": 339999} {
		if got := parseOne(t, edited("39446", field)).NORAD; got != want {
			t.Errorf("%q: got %d, want %d", field, got, want)
		}
	}
	for field, want := range map[string]int{"57": 1957, "99": 1999, "00": 2000, "56": 2056} {
		if got := parseOne(t, edited("20103.", field+"103.")).Epoch.Year(); got != want {
			t.Errorf("%q: got %d, want %d", field, got, want)
		}
	}
}

func TestABadRecordIsNamedAndSpoilsNoOther(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{strings.Replace(tle, "97.5964", "97.5965", 1), "line 5: the checksum"},
		{line1 + "\n", "line 4: a set's first line has no second"},
		{line2 + "\n", "line 4: a set's second line has no first"},
		{line1 + "\n" + line2[:40] + "\n", "line 5: has 40 characters"},
		{edited("  97.5964", "   97.5964"), "line 5: column 17"},
		{edited("2 39446", "2 39447"), "line 5: is for satellite 39447"},
		{edited("39446", "I0000"), "catalogue number"},
		{edited("-4 0 ", "-4 4 "), "line 4: ephemeris type 4"},
		{edited("97.5964", "    NaN"), "not a valid inclination"},
		{edited("20103.", "20403."), "not a valid epoch day"},
		{edited("29448-4", "29448e4"), "not a valid drag term"},
		{edited("14.78519887", " 0.00000000"), "line 5: satellite 39446: mean motion"},
	} {
		sets, skipped := Parse([]byte(tle + "BAD\n" + c.text + tle))
		if len(skipped) != 1 || !strings.Contains(skipped[0].Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, skipped)
		}
		if good := (Set{NORAD: 39446, Elements: uwe3}); len(sets) != 2 || sets[0] != good || sets[1] != good {
			t.Errorf("%s: its neighbours became %+v", c.want, sets)
		}
	}
}

func TestTextWithoutSetsIsQuoted(t *testing.T) {
	if _, skipped := Parse([]byte("No GP data found")); len(skipped) != 1 || !strings.Contains(skipped[0].Error(), "No GP data found") {
		t.Errorf("got %v", skipped)
	}
	if sets, skipped := Parse([]byte(" \n")); sets != nil || skipped != nil {
		t.Errorf("blank file: got %v, %v", sets, skipped)
	}
}
