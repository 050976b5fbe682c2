package follow

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/sidsd/sidsd/internal/support/statefile"
)

// Following is paused while this file is in the state folder. So a pause outlasts
// a restart, and needs no running daemon. The file is empty, and is never read.
const pauseFile = "following-paused"

// IsPaused reports whether a person has paused the station that has a state folder.
func IsPaused(dir string) bool {
	_, err := os.Lstat(filepath.Join(dir, pauseFile))
	return err == nil
}

// SetPaused pauses or resumes it.
func SetPaused(dir string, paused bool) (err error) {
	path := filepath.Join(dir, pauseFile)
	if !paused {
		if err = os.Remove(path); errors.Is(err, fs.ErrNotExist) {
			return nil
		}
	} else if err = statefile.MkdirAll(dir); err == nil {
		err = statefile.Touch(path)
	}
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("nothing has changed: %w; run this with sudo, or as the user who owns that folder", err)
	case err != nil:
		return fmt.Errorf("nothing has changed: %w; check the disk, or stop sidsd to be sure that nothing moves", err)
	}
	return nil
}
