package setup

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/sidsd/sidsd/internal/support/platform"
	"github.com/sidsd/sidsd/internal/support/statefile"
)

// Inspect says whether a config exists, and finds out that none can be written
// before the person has answered anything.
func Inspect(path string) (exists bool, err error) {
	info, err := os.Stat(path)
	if exists = err == nil; exists && !info.Mode().IsRegular() {
		return false, inputf("%s is not an ordinary file; give --config a file's name, such as config.yaml", path)
	}
	for dir := filepath.Dir(path); ; dir = filepath.Dir(dir) {
		file, err := os.CreateTemp(dir, ".sidsd-*")
		if err == nil {
			return exists, errors.Join(file.Close(), os.Remove(file.Name()))
		}
		if !errors.Is(err, fs.ErrNotExist) || dir == filepath.Dir(dir) {
			return false, fmt.Errorf("cannot write in %s: %w; %schoose another place with --config",
				dir, errors.Unwrap(err), platform.OnLinux("run this with sudo, or "))
		}
	}
}

// Write puts a config in place, whole or not at all. A file that is there is an
// error unless replace is set, and is then kept under the returned name.
func Write(path string, data []byte, replace bool) (backup string, err error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := makeFolder(filepath.Dir(path)); err != nil {
		return "", err
	}
	if info, err := os.Stat(path); err == nil {
		if !replace {
			return "", inputf("%s has appeared meanwhile and was left as it is; give --force to replace it", path)
		}
		old, err := os.ReadFile(path)
		if err == nil {
			backup = path + ".bak"
			err = statefile.Replace(backup, old, info.Mode().Perm())
		}
		if err != nil {
			return "", fmt.Errorf("cannot keep a copy of the old config, so it was left as it is: %w", err)
		}
	}
	return backup, statefile.Replace(path, data, 0o644)
}

// WriteKey puts a secret beside a config. Besides its owner, only a group can
// read it, and none if that is negative.
func WriteKey(configPath, key string, group int) error {
	path := filepath.Join(filepath.Dir(configPath), keyFile)
	err := makeFolder(filepath.Dir(path))
	if err == nil {
		err = statefile.Replace(path, []byte(key+"\n"), 0o600)
	}
	if err == nil && group >= 0 {
		if err = os.Chown(path, -1, group); err == nil {
			err = os.Chmod(path, 0o640)
		}
	}
	return err
}

// The service must read what root writes, so makeFolder overrides root's umask.
func makeFolder(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || dir == filepath.Dir(dir) {
		return err
	}
	if err := makeFolder(filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o755); err != nil {
		return err
	}
	return os.Chmod(dir, 0o755)
}
