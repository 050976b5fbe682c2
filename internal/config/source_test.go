package config

import (
	"strings"
	"testing"
)

func TestKindsOfSource(t *testing.T) {
	for keys, want := range map[string]Source{
		"agwpe: pi:8000":                      {AGWPE: "pi:8000"},
		"listen: 8001; checksum: SMACK":       {Listen: "127.0.0.1:8001", Checksum: "smack"},
		"stdin: yes; checksum: none":          {Stdin: true},
		"serial: COM3; init: KISS ON":         {Serial: "COM3", Init: []string{"KISS ON"}},
		`tcp: pi:1; init: ["TN 2,0", "\e@K"]`: {TCP: "pi:1", Init: []string{"TN 2,0", "\x1b@K"}},
	} {
		want.Name, want.Baud = "tnc", 9600
		check(t, mustParse(t, withSource(keys)).Sources, []Source{want})
	}
}

func withSource(keys string) string {
	return edit("tcp: 127.0.0.1:8001", strings.ReplaceAll(keys, "; ", "\n    "))
}

func TestMistakesInASource(t *testing.T) {
	for keys, want := range map[string]string{
		"stdin: false":                              "tcp: is missing",
		"agwpe: pi:8000; stdin: true":               "both agwpe and stdin",
		"agwpe: pi:8000; checksum: bpq":             "checksum: has no effect",
		"listen: 8001; init: RESTART":               "init: has no effect",
		"listen: 0":                                 "not an address and a port",
		"tcp: pi:1; checksum: crc":                  "none, smack, bpq",
		`tcp: pi:1; init: "A\rB"`:                   "not one line",
		"stdin: true\n  - {name: b, stdin: true}":   "only one source",
		"listen: 8001\n  - {name: b, listen: 8001}": "another port",
	} {
		if _, err := Parse("config.yaml", []byte(withSource(keys)), everything); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", keys, err, want)
		}
	}
}
