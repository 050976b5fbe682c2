package catalog

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/config"
)

func TestCompleteFillsInAndAdvises(t *testing.T) {
	dir := t.TempDir()
	for i, text := range samples {
		write(t, filepath.Join(dir, fmt.Sprint(i)), text)
	}
	for entries, want := range map[string][]string{
		"{name: ao-1}":                               {"ao-1 40001 40001 [435601000 437375000] [RS1S DP0AAA DP0AAB DP0OLD];", "[]"},
		"{norad: 98001}":                             {"Object F 98001 40007 [437600000] [FX0FOX];", "[]"},
		"{name: Mine, norad: 7}":                     {"Mine 7 7 [] [];", "[]"},
		"{name: Bravo, match: {callsign: AB1CDE}}":   {"40002 [437200000 145800000] [AB1CDE];", "[]"},
		"{name: Bravo, downlink: 437.9 MHz}":         {"[437900000]", `no longer lists 437.9 MHz; write "downlink: [437.2 MHz, 145.8 MHz]"`},
		"{name: ALPHA-1, norad: 99997}":              {"99997 40001", `99997 has been replaced by 40001; write "norad: 40001"`},
		"{name: ALPHA-1, norad: 98001}":              {"[RS1S", `write "norad: 40001"`},
		"{name: Foxtrot, norad: 40007}":              {"Foxtrot 40007", `write "norad: 98001" and "elements_id: 40007"`},
		"{name: Bravo, norad: 40003}":                {"40003 [] [];", `gives the id 40003 to India`},
		"{name: Echo}":                               {"40006", "has re-entered"},
		"{name: Delta}":                              {"40005", "every frame heard"},
		"{name: Zulu}":                               {"", "left out, because the directory has no satellite"},
		"[{name: MYSAT-2}, {name: B, norad: 40002}]": {"B 40002", "another entry is satellite 40002"},
	} {
		written, err := config.ParseAlone(filepath.Join(dir, "config.yaml"), []byte("state_dir: s\ndirectory: {files: [0, 1, 2, 3], satyaml: []}\nsatellites: "+entries))
		if err != nil {
			t.Fatal(err)
		}
		c, got := Complete(written), ""
		for _, s := range c.Config.Satellites {
			got += fmt.Sprintln(s.Name, s.NORAD, s.ElementsID, s.Downlinks, fmt.Sprint(s.Match.Callsigns)+";")
		}
		if !strings.Contains(got, want[0]) || (got == "") != (want[0] == "") || !strings.Contains(fmt.Sprint(c.Findings), want[1]) {
			t.Errorf("%s gave %s%v", entries, got, c.Findings)
		}
	}
}
