package config

import (
	"os"
	"path/filepath"
	"strings"
)

// SystemStateDir is the state folder of the service.
const SystemStateDir = "/var/lib/sidsd"

// defaultStateDir goes by the config and not by the user, so that the service
// and "sudo sidsd status" agree.
func defaultStateDir(configPath string) string {
	if path, err := filepath.Abs(configPath); err == nil && strings.HasPrefix(path, "/etc/") {
		return SystemStateDir
	}
	return UserStateDir()
}

// UserStateDir is the state folder of the user who runs the program.
func UserStateDir() string {
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "sidsd")
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return SystemStateDir
	}
	return filepath.Join(home, ".local", "state", "sidsd")
}
