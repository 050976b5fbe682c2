// Package statefile makes files in a state folder that several processes
// share. What root makes there, as under "sudo sidsd replay", is handed to the
// folder's owner, or the service could not open it afterwards.
package statefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"
)

// MkdirAll makes a folder, and those above it, unless it exists.
func MkdirAll(dir string) error {
	// A missing drive on Windows is its own parent.
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || filepath.Dir(dir) == dir {
		return err
	}
	if err := MkdirAll(filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o750); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return adopt(dir)
}

// Touch makes an empty file unless it exists. It does not open a file that
// exists, because closing one drops the process's POSIX locks on it.
func Touch(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), adopt(path))
}

// Write replaces a file whole or not at all, and flushes it to the disk.
func Write(path string, data []byte) error { return replace(path, data, 0o640, adopt) }

// Replace is Write for a file outside the state folder, which stays its writer's.
func Replace(path string, data []byte, mode fs.FileMode) error {
	return replace(path, data, mode, func(string) error { return nil })
}

func replace(path string, data []byte, mode fs.FileMode, own func(path string) error) error {
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(data)
	if err := errors.Join(err, file.Chmod(mode), file.Sync(), file.Close(), own(file.Name())); err != nil {
		return err
	}
	return Rename(file.Name(), path)
}

// ErrLocked means that another holder has the lock.
var ErrLocked = errors.New("locked by another process")

// Lock takes the lock that a file stands for, without waiting. The system
// releases it when the process ends, however it ends.
func Lock(path string) (unlock func(), err error) { return take(path, (*flock.Flock).TryLock) }

// Share is like Lock, but only Lock excludes it.
func Share(path string) (unlock func(), err error) { return take(path, (*flock.Flock).TryRLock) }

func take(path string, try func(*flock.Flock) (bool, error)) (unlock func(), err error) {
	if err := Touch(path); err != nil {
		return nil, err
	}
	lock := flock.New(path, flock.SetFlag(os.O_RDONLY))
	switch got, err := try(lock); {
	case err != nil:
		return nil, err
	case !got:
		return nil, ErrLocked
	}
	return func() { _ = lock.Close() }, nil
}

// IsDiskTrouble reports whether an error comes from a full, read-only or failing
// disk, which may mend, and not from a wrong path.
func IsDiskTrouble(err error) bool {
	return slices.ContainsFunc(diskTroubles, func(trouble error) bool { return errors.Is(err, trouble) })
}
