package catalog

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/config"
)

const (
	uweList = `[{"sat_id":"U","norad_cat_id":39446,"name":"UWE-3","status":"alive"},
{"uuid":"1","sat_id":"U","downlink_low":437000000,"downlink_drift":10000,"mode":"GMSK","baud":4800},
{"uuid":"2","sat_id":"U","downlink_low":437000000,"mode":"GMSK","baud":9600},
{"uuid":"3","sat_id":"U","downlink_low":437500000,"mode":"CW"}]`
	noElements = "elements: {urls: []}\n"
)

var epoch = time.Date(2020, time.January, 100, 0, 0, 0, 0, time.UTC)

func tle(id int) string {
	return fmt.Sprintf("1 %05dU 13066AG  20100.00000000  .00000173  00000-0  29448-4 0  999\n"+
		"2 %05[1]d  97.5964  97.0445 0070334 163.1260 197.2314 14.7851988734285\n", id)
}

// loadIn writes some files into a folder, and loads a config there.
func loadIn(t *testing.T, dir, settings string, files map[string]string) *Catalog {
	t.Helper()
	for name, text := range files {
		write(t, filepath.Join(dir, name), text)
	}
	cfg, err := config.ParseAlone(filepath.Join(dir, "config.yaml"), []byte("state_dir: s\n"+settings))
	if err != nil {
		t.Fatal(err)
	}
	return Load(cfg)
}

func TestASatelliteIsFoundByEitherID(t *testing.T) {
	for _, written := range []int{99001, 39446} {
		for _, inElements := range []int{written, 39446} {
			c := loadIn(t, t.TempDir(), fmt.Sprintf("directory: {files: [list, row], satyaml: []}\n"+
				"elements: {files: [tle], urls: []}\nsatellites: {name: UWE-3, norad: %d}", written),
				map[string]string{"list": uweList, "row": "UWE-3;99001;;;;;;active\n", "tle": tle(inElements)})
			s := c.Configured[0]
			if _, err := c.Orbit(s, epoch); err != nil || s.NORAD != written || len(c.Others) > 0 {
				t.Errorf("%d with the elements of %d: %+v, %v", written, inElements, s, err)
			}
			for _, id := range []int{99001, 39446} {
				if found, err := c.Find(strconv.Itoa(id)); found != s || c.WithID(id) != s {
					t.Errorf("%d is not found as %d: %v", written, id, err)
				}
			}
		}
	}
}

func TestADownlinkHasItsDriftAndAllItsSignals(t *testing.T) {
	const both = " [GMSK 4800 GMSK 9600]"
	for keys, want := range map[string]string{
		"":                      "[437004370]" + both,
		"downlink: 437 MHz":     "[437000000]" + both,
		"downlink: 437.008 MHz": "[437008000]" + both,
		"mode: FSK 1200":        "[437004370] [FSK 1200]",
		"downlink: 435 MHz":     "[435000000] [ 0]",
	} {
		s := loadIn(t, t.TempDir(), noElements+"directory: {files: [list], satyaml: []}\n"+
			"satellites: {name: UWE-3, "+keys+"}", map[string]string{"list": uweList}).Configured[0]
		var signals []any
		for _, signal := range s.UsualDownlink().Signals() {
			signals = append(signals, signal.Mode, signal.Baud)
		}
		if got := fmt.Sprint(Frequencies(s.Downlinks), signals); got != want {
			t.Errorf("%q: %s, want %s", keys, got, want)
		}
	}
}

func TestFindWithoutADirectory(t *testing.T) {
	c := loadIn(t, t.TempDir(), "satellites: [{name: UWE-3, norad: 39446}, {name: UWE-4, norad: 43880}]", nil)
	for key, want := range map[string]int{"uwe-3": 39446, "uwe4": 43880, "43880": 43880} {
		if s, err := c.Find(key); err != nil || s.NORAD != want {
			t.Errorf("%s: %+v, %v", key, s, err)
		}
	}
	if _, err := c.Find("UWE-5"); !strings.Contains(fmt.Sprint(err), "UWE-3 (39446), UWE-4 (43880)") {
		t.Error(err)
	}
}
