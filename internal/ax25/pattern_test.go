package ax25

import (
	"fmt"
	"strings"
	"testing"
)

func TestMatches(t *testing.T) {
	for text, want := range map[string]bool{"dp0uwg": true, "DP0UWG-7": true, "DP0UWG-0": false, "DP0UW": false} {
		p, err := ParsePattern(" " + text + " ")
		if err != nil || p.Matches(Address{Call: "Dp0uwG", SSID: 7}) != want || p.String() != strings.ToUpper(text) {
			t.Errorf("%q: pattern %q, error %v, want match %v", text, p, err, want)
		}
	}
	if (Pattern{}).Matches(Address{}) {
		t.Error("the zero Pattern matches the zero Address")
	}
}

func TestRepeaters(t *testing.T) {
	for path, want := range map[string]string{
		"RS0ISS WIDE2": "[]", "RS0ISS* WIDE2": "[RS0ISS]", "A55BTN* ARISS*": "[A55BTN]", "ariss*": "[ariss]",
		"RS0ISS* DB0XYZ* WIDE2*": "[RS0ISS DB0XYZ]", "WIDE1* RS0ISS*": "[WIDE1 RS0ISS]",
	} {
		var frame Frame
		for hop := range strings.FieldsSeq(path) {
			call, used := strings.CutSuffix(hop, "*")
			frame.Path = append(frame.Path, Address{Call: call, Used: used})
		}
		if got := fmt.Sprint(frame.Repeaters()); got != want {
			t.Errorf("%s: %s, want %s", path, got, want)
		}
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
