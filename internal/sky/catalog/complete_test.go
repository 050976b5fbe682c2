package catalog

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/config"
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

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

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
		c, got := Load(written), ""
		for _, s := range c.Configured {
			got += fmt.Sprintln(s.Name, s.NORAD, s.ElementIDs.First, Frequencies(s.Downlinks), fmt.Sprint(s.Match.Callsigns)+";")
		}
		if !strings.Contains(got, want[0]) || (got == "") != (want[0] == "") || !strings.Contains(fmt.Sprint(c.Findings), want[1]) {
			t.Errorf("%s gave %s%v", entries, got, c.Findings)
		}
	}
}
