package config

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestCOMPortsAreNotPaths(t *testing.T) {
	for _, name := range []string{"COM3", "com3", "COM12", `\\.\COM12`, "'COM3:'"} {
		c := mustParse(t, edit("tcp: 127.0.0.1:8001", "serial: "+name))
		check(t, c.Sources[0].Serial, strings.Trim(name, "'"))
	}
}

func TestWhatYAMLMakesOfWindowsNamesIsExplained(t *testing.T) {
	for _, text := range []string{
		sample + `state_dir: "C:\Users\ham"`,
		sample + `state_dir: "C:\data"`,
		sample + `state_dir: "C:\temp\new"`,
		sample + `state_dir: "D:\Passes"`,
		sample + `state_dir: "D:\tle\"`,
		sample + "elements:\n  files:\n    - \"C:\\amateur.txt\"",
		edit("tcp: 127.0.0.1:8001", `serial: "\\.\COM12"`),
		edit("tcp: 127.0.0.1:8001", `serial: COM3:`),
	} {
		if _, err := Parse("config.yaml", []byte(text), everything); err == nil || !strings.Contains(err.Error(), "'single quotes'") {
			t.Errorf("got %v for:\n%s", err, text)
		}
	}
}

func TestWindowsFolders(t *testing.T) {
	if runtime.GOOS != "windows" {
		t.Skip("needs Windows")
	}
	home := t.TempDir()
	t.Setenv("USERPROFILE", home)
	t.Setenv("LocalAppData", home+`\Local`)
	t.Setenv("XDG_STATE_HOME", "")
	for typed, want := range map[string]string{
		`D:\My frames #1`: `D:\My frames #1`, `D:/frames`: `D:\frames`, `\\nas\ham\frames`: `\\nas\ham\frames`,
		`~\frames`: home + `\frames`, `~/frames`: home + `\frames`, ``: home + `\Local\sidsd`,
	} {
		check(t, mustParse(t, sample+"state_dir: '"+typed+"'").StateDir, want)
	}
	if _, err := Parse("config.yaml", []byte(sample+`state_dir: '%APPDATA%\x'`), everything); err == nil {
		t.Error("a variable was taken for a folder's name")
	}

	earlier := filepath.Join(home, ".local", "state", "sidsd")
	if err := os.MkdirAll(earlier, 0o755); err != nil {
		t.Fatal(err)
	}
	check(t, mustParse(t, sample).StateDir, earlier)
}
