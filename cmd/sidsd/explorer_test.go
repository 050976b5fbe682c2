package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestADoubleClickSetsUpOnlyAStationWithNoConfig(t *testing.T) {
	path := filepath.Join(t.TempDir(), "config.yaml")
	t.Setenv("SIDSD_CONFIG", path)
	if got := doubleClickCommand(); got != "init" {
		t.Errorf("with no config: %s", got)
	}
	if err := os.WriteFile(path, []byte("station: ["), 0o644); err != nil {
		t.Fatal(err)
	}
	if got := doubleClickCommand(); got != "run" { // which says what is wrong with it
		t.Errorf("with a bad config: %s", got)
	}
}
