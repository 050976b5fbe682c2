package config

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/sidsd/sidsd/internal/support/platform"
	"github.com/sidsd/sidsd/internal/support/textfile"
)

const maxSize = 1 << 20

// Load reads and checks the file at path. An empty path means $SIDSD_CONFIG,
// or else the first that exists of ./config.yaml, sidsd/config.yaml in the
// user's config folder, and, but for Windows, /etc/sidsd/config.yaml. Its error
// is an *Error.
func Load(path string, needs Section) (*Config, error) {
	if path == "" {
		// A variable that names a missing file is an error: falling back could
		// send frames under another station's name.
		path = os.Getenv("SIDSD_CONFIG")
	}
	if path == "" {
		var err error
		if path, err = search(usualPlaces()); err != nil {
			return nil, err
		}
	}
	data, err := textfile.ReadFile(path, maxSize)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, failure(path, ErrNotFound,
			`no such config file; check --config and SIDSD_CONFIG, or write one with "sidsd init"`)
	case errors.Is(err, fs.ErrPermission):
		return nil, failure(path, err, "permission denied; let the user that runs sidsd read the file")
	case err != nil:
		return nil, failure(path, err, "%v; give the name of a YAML file", err)
	}
	return Parse(path, data, needs)
}

func usualPlaces() []string {
	places := []string{"config.yaml"}
	if dir, err := os.UserConfigDir(); err == nil {
		places = append(places, filepath.Join(dir, "sidsd", "config.yaml"))
	}
	if runtime.GOOS == "windows" { // There any user could make this folder.
		return places
	}
	return append(places, "/etc/sidsd/config.yaml")
}

func search(places []string) (string, error) {
	for _, place := range places {
		if _, err := os.Stat(place); err == nil {
			return place, nil
		}
	}
	// A file in a folder that this user may not enter is better named than
	// called missing.
	for _, place := range places {
		if _, err := os.Stat(place); errors.Is(err, fs.ErrPermission) {
			return place, nil
		}
	}
	return "", failure("", ErrNotFound, `%v at %s; write one with "sidsd init"%s, or give --config FILE`,
		ErrNotFound, strings.Join(places, ", "), platform.OnLinux(` ("sudo sidsd init" for the service)`))
}
