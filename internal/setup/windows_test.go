package setup

import (
	"reflect"
	"testing"
)

func TestWhatWindowsHasIsOffered(t *testing.T) {
	got := describeWindows([]int{445, 8000, 8100}, map[string]string{"COM12": `\Device\USBSER000`, "COM3": `\Device\VCP0`})
	want := []TNC{{"127.0.0.1:8100", "a program on soundmodem's KISS port"}, {"COM3", "serial port, VCP0"}, {"COM12", "serial port, USBSER000"}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestWindowsNamesAreAnswers(t *testing.T) {
	for typed, want := range map[string]string{
		"COM3": "COM3", "com12": "com12", "COM3:": "COM3:", `\\.\COM12`: `\\.\COM12`, `"\\.\COM12"`: `\\.\COM12`,
	} {
		plan := Plan{Callsign: "DL0TST", Grid: "JN49", StateDir: `C:\Users\O'Neil\frames`}
		cfg, file, said, err := interview(t, plan, typed+"\n\n", "UWE-3")
		if err != nil || cfg.Sources[0].Serial != want {
			t.Fatalf("%s gave %v:\n%s%s", typed, err, said, file)
		}
		contains(t, file, `state_dir: 'C:\Users\O''Neil\frames'`)
	}
}
