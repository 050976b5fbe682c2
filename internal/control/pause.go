package control

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
)

// IsPaused reports whether a person has paused the station that has a state folder.
func IsPaused(dir string) bool {
	_, err := os.Lstat(statefolder.Folder(dir).Pause())
	return err == nil
}

// StorePause notes a pause or its end in the state folder, for the daemon's next start.
func StorePause(dir string, paused bool) (err error) {
	path := statefolder.Folder(dir).Pause()
	if !paused {
		if err = os.Remove(path); errors.Is(err, fs.ErrNotExist) {
			return nil
		}
	} else if err = statefile.MkdirAll(dir); err == nil {
		err = statefile.Touch(path)
	}
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("the state folder is unchanged: %w; run this with sudo, or as the user who owns that folder", err)
	case err != nil:
		return fmt.Errorf("the state folder is unchanged: %w; check the disk", err)
	}
	return nil
}

// Pause pauses or resumes the station that has a state folder, whether or not its daemon runs.
func Pause(ctx context.Context, dir string, paused bool) (PauseResult, error) {
	client := NewClient(dir)
	result, err := client.SetPaused(ctx, paused)
	if !errors.Is(err, ErrNotRunning) {
		if err != nil && paused && !result.Running { // It holds at least from the restart that is needed.
			_ = StorePause(dir, paused)
			err = fmt.Errorf("%w; stop sidsd to be sure that nothing moves", err)
		}
		return result, err
	}
	if err := StorePause(dir, paused); err != nil {
		return result, err
	}
	// A daemon reads the folder as it opens its socket, which it may have done just now.
	if result, err = client.SetPaused(ctx, paused); errors.Is(err, ErrNotRunning) {
		err = nil
	}
	return result, err
}
