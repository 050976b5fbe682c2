package check

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/sidsd/sidsd/internal/config"
)

func TestAnAlertsProgramTokenAndSecrecy(t *testing.T) {
	c := checker(t)
	c.Config.Path = filepath.Join(t.TempDir(), "config.yaml")
	if err := os.WriteFile(c.Config.Path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	alert := config.Alert{URL: "http://127.0.0.1:1/topic"}
	expect(t, c.alert(alert), OK, "nothing was sent")
	expect(t, c.alert(config.Alert{Command: []string{"absent"}}), Failed, "is not there")
	expect(t, c.alert(config.Alert{URL: alert.URL, TokenFile: c.Config.Path}), Failed, "holds nothing")
	if err := os.Chmod(c.Config.Path, 0o644); err == nil && runtime.GOOS != "windows" {
		expect(t, c.alert(alert), Warning, "every user")
	}
}
