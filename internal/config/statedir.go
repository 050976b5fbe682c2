package config

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/support/textfile"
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

// State names the files in the state folder.
func (c *Config) State() statefolder.Folder { return statefolder.Folder(c.StateDir) }

// UserStateDir is the state folder of the user who runs the program.
func UserStateDir() string {
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "sidsd")
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return SystemStateDir
	}
	dir := filepath.Join(home, ".local", "state", "sidsd")
	// Up to 0.2.0 that was the folder on Windows too, and one that is there stays in use.
	if local := os.Getenv("LocalAppData"); runtime.GOOS == "windows" && local != "" {
		if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
			return filepath.Join(local, "sidsd")
		}
	}
	return dir
}

var stateDirLine = regexp.MustCompile(`(?mi)^state_dir:.*$`)

// StateDir finds the state folder of a config that does not load, so that a
// daemon which still runs on an earlier version can be reached. It returns ""
// if it cannot tell.
func (e *Error) StateDir() string {
	data, err := textfile.ReadFile(e.Path, maxSize)
	if err != nil {
		return ""
	}
	c, err := Parse(e.Path, stateDirLine.Find(textfile.Decode(data)), 0)
	if err != nil {
		return ""
	}
	return c.StateDir
}
