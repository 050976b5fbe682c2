package setup

import (
	"fmt"
	"strings"
	"testing"
)

func TestTheModemsSpeedBecomesWhatDirewolfDecodes(t *testing.T) {
	for answers, want := range map[string]string{
		"":                     "[]",
		"9k6":                  "[{direwolf 9600}]",
		"1200, BPSK* 9600":     "[{direwolf 1200} {BPSK* 9600}]",
		"300\n1200,\nDirewolf": "[{Direwolf 0}]",
	} {
		var out strings.Builder
		p, v := flagged(), Interview{In: strings.NewReader("yes\n\n\n70cm\n" + answers), Out: &out}
		if err := v.following(t.Context(), &p); err != nil {
			t.Fatal(err, &out)
		}
		_, cfg, err := p.Render("config.yaml")
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(cfg.Sources[0].Follow.Modes); got != want {
			t.Errorf("%q gave %s, want %s", answers, got, want)
		}
	}
}
