package modem

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

// describedAs is gr-satellites' file for a satellite, with what would make it submit frames and write files.
const describedAs = `name: X
norad: %d
telemetry_servers: [SIDS http://127.0.0.1:1/]
data: {&image Images: {image: x}}
transmitters:
  heard: {frequency: 436.5e+6, modulation: FSK, baudrate: 9600, framing: %s, data: [*image]}
  elsewhere: {frequency: 145.9e+6, modulation: FSK, baudrate: 9600, framing: USP, data: [*image]}
`

// station has one satellite, and both built-in modems.
func station(t *testing.T, folder string, norad int, mode string) (*Modems, *catalog.Satellite) {
	for name, text := range map[string]string{
		"a.yml": fmt.Sprintf(describedAs, 50_001, "AX100 ASM+Golay"), "b.yml": fmt.Sprintf(describedAs, 50_002, "AX.25 G3RUH"),
	} {
		if _, err := os.Stat(filepath.Join(folder, name)); err != nil {
			_ = os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600)
		}
	}
	cfg, err := config.ParseAlone(filepath.Join(folder, "config.yaml"), fmt.Appendf(nil, `state_dir: state
directory: {satyaml: [.]}
satellites: [{name: X, norad: %d, downlink: 436.5 MHz, mode: %q}]
modems:
  - {name: mine, modes: [FSK 4800], input: fm, command: [%q, "{port}"]}
  - {name: gone, modes: [LoRa 300], input: iq, command: [./gone, "{port}"]}`, norad, mode, os.Args[0]))
	if err != nil {
		t.Fatal(err)
	}
	m := Installed(cfg)
	m.direwolf, m.gr = "direwolf", "gr_satellites"
	return m, catalog.Load(cfg).Configured[0]
}

func TestEachSatelliteGetsAModemOrAReason(t *testing.T) {
	for _, c := range []struct {
		norad      int
		mode, want string
	}{
		{50_000, "AFSK 1200", Direwolf},
		{50_000, "GMSK 9600", Direwolf},
		{50_001, "GMSK 9600", GRSatellites},
		{50_002, "GMSK 9600", Direwolf},
		{50_000, "BPSK 1200", GRSatellites},
		{50_000, "FSK 4800", "mine"},
		{50_000, "LoRa 300", `the program "./gone"`},
		{50_000, "GMSK 2400", "no modem decodes"},
		{50_000, "GMSK 38400", "no modem decodes"},
		{50_000, "FM", "its mode and speed are not known"},
	} {
		m, s := station(t, t.TempDir(), c.norad, c.mode)
		if choice, err := m.Choose(s, s.Downlinks[0], nil); choice.Name != c.want && !strings.HasPrefix(fmt.Sprint(err), c.want) {
			t.Errorf("%v: got %q, %v", c, choice.Name, err)
		}
	}
}

func TestGRSatellitesIsToldOfNoServerDecoderOrOtherTransmitter(t *testing.T) {
	m, s := station(t, t.TempDir(), 50_001, "FSK 9600")
	choice, _ := m.Choose(s, s.Downlinks[0], nil)
	text, err := choice.satYAMLText()
	for part, want := range map[string]bool{"Golay": true, "SIDS": false, "image: x": false, "elsewhere": false} {
		if strings.Contains(string(text), part) != want {
			t.Errorf("%q: %v in\n%s", part, err, text)
		}
	}
}

func TestAModemThatCannotStartGivesWayUntilItChanges(t *testing.T) {
	folder := t.TempDir()
	for _, want := range []string{Direwolf, GRSatellites} {
		m, s := station(t, folder, 50_002, "FSK 9600")
		choice, _ := m.Choose(s, s.Downlinks[0], nil)
		if err := Note(m.config.StateDir, choice, s.NORAD, errors.New("ImportError")); err != nil || choice.Name != want {
			t.Fatalf("got %q, %v, want %s", choice.Name, err, want)
		}
	}
	m, s := station(t, folder, 50_002, "FSK 9600")
	if _, err := m.Choose(s, s.Downlinks[0], nil); err == nil || !strings.Contains(err.Error(), "ImportError") {
		t.Errorf("got %v", err)
	}
	m.direwolf = "newer/direwolf"
	if choice, err := m.Choose(s, s.Downlinks[0], nil); choice.Name != Direwolf {
		t.Errorf("got %q, %v", choice.Name, err)
	}
}
