package config

import (
	"strings"
	"testing"

	"github.com/sidsd/sidsd/track"
)

func TestBands(t *testing.T) {
	for text, want := range map[string][2]track.Hertz{
		"2m": {144e6, 148e6}, "70 CM": {420e6, 450e6}, "1,25m": {219e6, 225e6}, "430-440 MHz": {430e6, 440e6},
		"430 MHz – 440MHz": {430e6, 440e6}, "10.489 to 10.49 GHz": {10489e6, 10490e6}, "400000000-403000000": {400e6, 403e6},
	} {
		if band, err := ParseBand(text); err != nil || [2]track.Hertz{band.Low, band.High} != want {
			t.Errorf("%s: %+v, %v", text, band, err)
		}
	}
	for _, text := range []string{"uhf", "70", "437 MHz", "430-440", "440-430 MHz", "1-2-3 GHz", "-"} {
		if band, err := ParseBand(text); err == nil || !strings.Contains(err.Error(), "430-440 MHz") {
			t.Errorf("%s: %+v, %v", text, band, err)
		}
	}
}

func TestRigOffsets(t *testing.T) {
	for text, want := range map[string]track.Hertz{"288 MHz": 288e6, "-125MHz": -125e6, "+9.75 GHz": 9750e6, "-125,000,000": -125e6, "0": 0, "-2 kHz": -2000} {
		if got, err := parseRigOffset(text); err != nil || got != want {
			t.Errorf("%s: %d, %v", text, got, err)
		}
	}
	for _, text := range []string{"9750", "high", "1e9 GHz", "5 m"} {
		if got, err := parseRigOffset(text); err == nil {
			t.Errorf("%s was read as %d", text, got)
		}
	}
}
