package setup

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/sidsd/sidsd/internal/config"
)

func interview(t *testing.T, p Plan, answers string, satellites ...string) (cfg *config.Config, file, said string, err error) {
	t.Helper()
	var out strings.Builder
	v := Interview{In: strings.NewReader(answers), Out: &out, TNCs: func() []TNC { return []TNC{{"127.0.0.1:8001", "Direwolf"}, {"/dev/ttyUSB0", "USB"}} }}
	if err := v.Complete(t.Context(), &p, satellites, ""); err != nil {
		return nil, "", out.String(), err
	}
	data, cfg, err := p.Render("config.yaml")
	return cfg, string(data), out.String(), err
}

func flagged() Plan { return Plan{Callsign: "DL0TST", Grid: "JN49", TCP: "127.0.0.1:8001"} }

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func TestBadAnswersAreExplainedAndAskedAgain(t *testing.T) {
	answers := []string{"", "n0call", "dl0tst", "ZZ99", "49,73 N, 8,95 W", "high", "400 ft", "7", "2", "fast", "19200", "uwe-5", "uwe3 iss 98467", "maybe", "n", "ftp://x", "http://127.0.0.1:1/s"}
	cfg, _, said, err := interview(t, Plan{}, strings.Join(answers, "\r\n"))
	if err != nil {
		t.Fatal(err, said)
	}
	contains(t, said, "is needed", "placeholder", "Maidenhead", "not a height", "not a host and a port", "whole number", "did you mean UWE-3 or UWE-4", "yes or no", "not an HTTP URL")
	if s := cfg.Station; s.Callsign != "DL0TST" || s.Position.Latitude != 49.73 || s.Position.Longitude != -8.95 || int(s.Position.Altitude) != 121 {
		t.Errorf("station %+v", s)
	}
	if s := cfg.Sources[0]; s.Serial != "/dev/ttyUSB0" || s.Baud != 19200 {
		t.Errorf("source %+v", s)
	}
	if s := cfg.Satellites; len(s) != 3 || len(s[1].Match.Callsigns) != 3 || s[2].NORAD != 66778 || string(s[2].Match.Prefixes[0]) != "\x66OH2F1S" {
		t.Errorf("satellites %+v", s)
	}
	if d := cfg.Destinations; len(d) != 1 || d[0].URL != "http://127.0.0.1:1/s" {
		t.Errorf("destinations %+v", d)
	}
}

func TestEndOfInputNamesTheFlag(t *testing.T) {
	for answers, flag := range map[string]string{"": "--callsign", "a\n": "--grid", "a\nJN49\n\n": "--tcp", "a\nJN49\n\n\n": "--satellite", "a\nJN49\n\n\niss\nno\n": "--url"} {
		if _, _, _, err := interview(t, Plan{}, answers); !errors.As(err, new(InputError)) || !strings.Contains(err.Error(), flag) {
			t.Errorf("%q gave %v, want %s", answers, err, flag)
		}
	}
}

func TestPositions(t *testing.T) {
	for answer, want := range map[string]string{
		"49.7,-8.9": "49.7|-8.9", "49.7, 8.9": "49.7|8.9", "49,7 8,9": "49,7|8,9", "49.7° N 8.9° E": "49.7° N|8.9° E", "N49.7 W8.9": "N49.7|W8.9",
		`49°43'53.2"N 8°57'20.3"E`: `49°43'53.2"N|8°57'20.3"E`, "N 49° 43.887 W 8° 57.338": "N 49° 43.887|W 8° 57.338", "(49.7, 8.9)": "49.7|8.9",
		"49,7": "|", "0 0": "|", "8.9E 49.7N": "|", "49 43 8 57": "|",
	} {
		var p Plan
		if err := p.setPosition(answer); p.Latitude+"|"+p.Longitude != want || (err != nil) != (want == "|") {
			t.Errorf("%q gave %s|%s, %v", answer, p.Latitude, p.Longitude, err)
		}
	}
}

func TestSatYAMLSatellite(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new.yml")
	if err := os.WriteFile(path, []byte(sample), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, file, said, err := interview(t, flagged(), "", path, "ISS")
	if err != nil || said != "" {
		t.Fatal(err, said)
	}
	contains(t, file, takesAll, "temporary", "norad_cat_id=99001", "CATNR=25544")
	if s := cfg.Satellites; s[0].Downlinks[0] != 10489750000 || !reflect.DeepEqual(s[0].ForwardTo, []string{"satnogs", "example.org"}) || !reflect.DeepEqual(s[1].ForwardTo, []string{"satnogs"}) {
		t.Errorf("satellites %+v", s)
	}

	unasked := Plan{Satellites: []Satellite{{Name: "New-1", NORAD: 99001, Servers: []string{"https://example.org/"}}}}
	contains(t, strings.Join(unasked.Cautions(), "\n"), "99001 is a temporary one", "example.org is an operator's own server. It may want you to register")

	p := flagged()
	p.TCP, p.URLs, p.Elements = "", []string{"http://127.0.0.1:1/a", "http://127.0.0.1:1/b"}, []string{"a.txt"}
	cfg, file, said, err = interview(t, p, "\n3\n2\ntoolongcall\nab1cde\n", path)
	if err != nil {
		t.Fatal(err)
	}
	contains(t, said, takesAll, "from 1 to 2", "not an AX.25 callsign")
	if s := cfg.Satellites[0]; s.Downlinks[0] != 145900000 || len(s.Match.Callsigns) != 1 || len(s.ForwardTo) != 2 || strings.Contains(file, "https:") {
		t.Errorf("wrote:\n%s", file)
	}
}

func TestFindTNCs(t *testing.T) {
	text := func(s string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(s)} }
	link := func(s string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(s), Mode: fs.ModeSymlink} }
	root := fstest.MapFS{
		"dev/ttyUSB0": {}, "dev/ttyACM0": {}, "dev/serial/by-id/usb-TNC": link("../../ttyUSB0"),
		"proc/7/comm": text("direwolf\n"), "proc/7/cmdline": text("direwolf\x00-c\x00sat.conf\x00"), "proc/7/cwd": link("/srv"),
		"srv/sat.conf": text("#KISSPORT 1\nkissport 8010\r\n"), "home/pi/direwolf.conf": text("MYCALL X\n"),
		"proc/net/tcp": text("0: 00000000:1F4A 00000000:0000 0A\n1: 0100007F:1F41 0100007F:9000 01\n"),
	}
	want := []TNC{{"127.0.0.1:8010", "Direwolf, running now"}, {"/dev/serial/by-id/usb-TNC", "USB serial port"}, {"/dev/ttyACM0", "USB serial port"}}
	if got := findUnder(root, "/home/pi"); !reflect.DeepEqual(got, want) {
		t.Errorf("found %v", got)
	}
	delete(root, "proc/7/comm")
	if got := findUnder(root, "/home/pi")[0]; got.Address != "127.0.0.1:8001" || !strings.Contains(got.Description, "not listening") {
		t.Errorf("found %v", got)
	}
	if got := findUnder(fstest.MapFS{}, ""); len(got) != 0 {
		t.Errorf("found %v in nothing", got)
	}
}

func TestWrite(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a", "b", "config.yaml")
	if _, err := Write(path, []byte("old"), false); err != nil {
		t.Fatal(err)
	}
	if _, err := Write(path, []byte("unasked"), false); err == nil {
		t.Error("replaced a file unasked")
	}
	backup, err := Write(path, []byte("new"), true)
	old, _ := os.ReadFile(backup)
	now, _ := os.ReadFile(path)
	if err != nil || string(old) != "old" || string(now) != "new" {
		t.Fatalf("%v; kept %q, wrote %q", err, old, now)
	}
	if info, _ := os.Stat(path); runtime.GOOS != "windows" && info.Mode() != 0o644 {
		t.Errorf("mode %v", info.Mode())
	}
}

func TestEverySatelliteIsTheFirstOffer(t *testing.T) {
	const start, key = "dl0tst\nJN49\n\n\n", "0123456789abcdef0123456789abcdef01234567"
	cfg, file, said, err := interview(t, Plan{}, start+"\n\n70cm\n\n\nnot a key\n"+key+"\n")
	if err != nil {
		t.Fatal(err, said)
	}
	contains(t, said, "Every satellite that I can hear", "May it download", "not a key")
	contains(t, file, satnogsAllElements, "token_file: "+keyFile)
	if !cfg.Discover || len(cfg.Directory.URLs) != 3 || cfg.Sources[0].Band.Name != "70cm" || strings.Contains(file+said, key) {
		t.Errorf("wrote:\n%s", file)
	}

	// Someone who refuses the downloads is asked for names. A released script's spare line is no key.
	cfg, file, said, err = interview(t, Plan{}, start+"all\nno\n\niss\nyes\nnone\nyes\n")
	if err != nil || cfg.Discover || cfg.Directory.Given() || len(cfg.Satellites) != 1 || cfg.Destinations[0].TokenFile != "" {
		t.Error(err, said, file)
	}
}
