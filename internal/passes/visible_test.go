package passes

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
)

func TestTimeGoesToTheSkyThatTheAntennaSees(t *testing.T) {
	type ends = [2]track.Degrees
	targets := madeUp(t, 3, 30)
	targets[0].Priority = 5
	for name, view := range map[string]config.View{
		"a balcony": {Blocked: []config.Obstacle{{Azimuth: ends{90, 270}, Below: 80}}},
		"a valley":  {Blocked: []config.Obstacle{{Azimuth: ends{0, 360}, Below: 20}}},
		"a wall":    {Rotator: &config.Rotator{Azimuth: ends{-90, 90}, Elevation: ends{0, 90}}},
	} {
		g := newGroup(nil)
		seen := func(slots []Slot) (seen, all time.Duration) {
			for _, slot := range slots {
				for at := slot.Start; at.Before(slot.End); at, all = at.Add(time.Second), all+time.Second {
					if look, _ := wuerzburg.Look(slot.Orbit, at); view.Sees(look.Azimuth, look.Elevation) {
						seen += time.Second
					}
				}
			}
			return seen, all
		}
		blind, _ := seen(g.Schedule(t.Context(), targets, epoch, dayEnd).Slots)
		g.Sources[0].View = view
		slots := g.Schedule(t.Context(), targets, epoch, dayEnd).Slots
		knowing, all := seen(slots)
		if t.Logf("%s: %v of %v are seen; %v without knowing", name, knowing, all, blind); knowing < all*97/100 || knowing <= blind {
			t.Error("that is too little")
		}
		// A restart in mid-pass must find the slot that it was in.
		middle := slots[len(slots)/2]
		again := g.Schedule(t.Context(), targets, middle.Start.Add(17*time.Second), dayEnd).Slots[0]
		if again.NORAD != middle.NORAD || again.Start.Sub(middle.Start).Abs() > time.Second {
			t.Errorf("%s: %s from %v became %s from %v", name, middle.Name, middle.Start, again.Name, again.Start)
		}
	}
}

// modemsCatalog has satellites of several modes. gr-satellites knows RENAMED by a temporary id, and AX100 by its framing.
func modemsCatalog(t *testing.T, source string) *catalog.Catalog {
	dir := t.TempDir()
	for name, text := range map[string]string{"RENAMED": "99123\n%sAX.25 G3RUH}", "AX100": "5\n%sAX100 ASM+Golay}"} {
		const transmitter = "transmitters:\n  One: {frequency: 437.0e+6, modulation: FSK, baudrate: 9600, framing: "
		text = fmt.Sprintf("name: "+name+"\nnorad: "+text+"\n", transmitter)
		if err := os.WriteFile(filepath.Join(dir, name+".yml"), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cfg, err := config.Parse(filepath.Join(dir, "config.yaml"), fmt.Appendf(nil, `
station: {callsign: DL0SIM, latitude: 49.7813, longitude: 9.9738, altitude: 310}
state_dir: state
directory: {satyaml: [%q]}
sources: [{name: uhf, tcp: "127.0.0.1:1", %s}]
satellites:
  - {name: AFSK, norad: 1, downlink: [145.9 MHz, 437.1 MHz], mode: AFSK 1200}
  - {name: GMSK, norad: 2, downlink: 437.2 MHz, mode: GMSK 9600}
  - {name: BPSK, norad: 3, downlink: 437.3 MHz, mode: BPSK 9600}
  - {name: RENAMED, norad: 4, downlink: 437 MHz, mode: FSK 9600}
  - {name: AX100, norad: 5, downlink: 437 MHz, mode: FSK 9600}
`, dir, source), 0)
	if err != nil {
		t.Fatal(err)
	}
	c := catalog.Load(cfg)
	c.Orbits = oneOrbit{madeUp(t, 1, 1)[0].Orbit}
	return c
}

func TestOnlyWhatTheModemDecodesIsATarget(t *testing.T) {
	for follow, want := range map[string]string{
		"modes: [9600]":                         "AX100 BPSK GMSK RENAMED",
		"modes: [direwolf]":                     "AFSK GMSK RENAMED",
		"modes: [Dire Wolf 9k6]":                "GMSK RENAMED",
		"modes: [direwolf 1200, BPSK]":          "AFSK BPSK",
		`command: [gr_satellites, "{satyaml}"]`: "AX100AX100.yml RENAMEDRENAMED.yml",
	} {
		c := modemsCatalog(t, "follow: {"+follow+"}")
		var got []string
		for _, target := range Groups(c.Config)[0].Targets(c, epoch) {
			_, file := filepath.Split(target.Downlinks["uhf"].SatYAML)
			got = append(got, target.Name+file)
		}
		if slices.Sort(got); strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", follow, got, want)
		}
		why := Unfollowed(c, epoch)
		if len(why)+len(got) != 5 || strings.Contains(why[0], "no file") != strings.Contains(follow, "satyaml") {
			t.Errorf("%s: %q", follow, why)
		}
	}
}

func TestAPassShowsTheDownlinkThatASourceWouldHear(t *testing.T) {
	for source, want := range map[string]int64{
		"band: 70cm": 437, "band: 2m": 145, "band: 23cm": 145, "band: 70cm, follow: {modes: [BPSK]}": 437,
	} {
		c := modemsCatalog(t, source)
		found, err := Search{Start: epoch, Length: 24 * time.Hour}.Find(c, c.WithID(1))
		next := new(Forecast).Next(c, c.Configured[:1], epoch, 2)
		if err != nil || found[1].AOSFrequency/1e6 != want || next[1].View().AOSFrequency/1e6 != want {
			t.Errorf("%s: got %+v, %v", source, found[1], err)
		}
	}
}
