package ax25

import (
	"strings"
	"testing"
)

func TestMatches(t *testing.T) {
	frame := Frame{
		Destination: Address{Call: "CQ"},
		Source:      Address{Call: "DP0UWG", SSID: 7},
		Path:        []Address{{Call: "RS0ISS", SSID: 4, Used: true}, {Call: "ARISS"}},
	}
	for text, want := range map[string]bool{
		"dp0uwg": true, "DP0UWG-7": true, "DP0UWG-0": false, "DP0UW": false,
		"RS0ISS": true, "RS0ISS-4": true, "RS0ISS-3": false, "ARISS": false, "CQ": false,
	} {
		p, err := ParsePattern(" " + text + " ")
		if err != nil || p.Matches(frame) != want || p.String() != strings.ToUpper(text) {
			t.Errorf("%q: pattern %q, error %v, want match %v", text, p, err, want)
		}
	}
	if (Pattern{}).Matches(Frame{}) {
		t.Error("the zero Pattern matches the zero Frame")
	}
}

func TestBadPatterns(t *testing.T) {
	for text, want := range map[string]string{
		"": "1 to 6", "-1": "1 to 6", "TOOLONG": "1 to 6", "DP0*": "1 to 6", "ıSS": "1 to 6",
		"A-": "0 to 15", "A-16": "0 to 15", "A--1": "0 to 15", "A-+1": "0 to 15",
	} {
		if _, err := ParsePattern(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParsePattern(f *testing.F) {
	f.Add("rs0iss-04")
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := ParsePattern(text); err == nil {
			if again, _ := ParsePattern(p.String()); again != p {
				t.Fatalf("%q became %q", p, again)
			}
		}
	})
}
