package station

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const folderInterval = 2 * time.Second

// A folder is the daemon's hold on its state folder. Only Run's goroutine uses it.
type folder struct {
	path   string
	unlock func()      // nil while the disk has no room for the lock
	locked fs.FileInfo // the lock's file
	hangUp func()      // nil until commands are answered
}

func (f *folder) lockPath() string { return statefolder.Folder(f.path).RunLock() }

// lock claims the state folder. A full or read-only disk is no reason not to
// start, so on one of those it is tried again later.
func (f *folder) lock() error {
	err := statefile.MkdirAll(f.path)
	if err == nil {
		f.unlock, err = statefile.Lock(f.lockPath())
	}
	switch {
	case errors.Is(err, statefile.ErrLocked):
		return fmt.Errorf("%w on %s; stop it, or give this one its own state_dir", errSecondDaemon, f.path)
	case err != nil && !statefile.IsDiskTrouble(err):
		return fmt.Errorf("state folder: %w; set state_dir to a folder that this user can write", err)
	}
	f.locked, _ = os.Stat(f.lockPath())
	return nil
}

var errSecondDaemon = errors.New("another sidsd is already running")

// lost reports whether the lock's file was removed or replaced, after which it keeps nobody out.
func (f *folder) lost() bool {
	now, err := os.Stat(f.lockPath())
	return errors.Is(err, fs.ErrNotExist) || err == nil && !os.SameFile(now, f.locked)
}

func (f *folder) release() {
	for _, undo := range []func(){f.hangUp, f.unlock} {
		if undo != nil {
			undo()
		}
	}
	f.hangUp, f.unlock = nil, nil
}

// keepFolder takes the state folder if it is not this station's, as when somebody has deleted
// it, and answers commands once it is. It fails only if another daemon has got there first.
func (s *Station) keepFolder(ctx context.Context) error {
	f := &s.folder
	if f.unlock != nil && f.lost() {
		s.throttles.tasks.Event(zap.WarnLevel, "the state folder's lock has gone from %s; making it again", f.path)
		f.release()
	}
	if f.unlock == nil {
		if err := f.lock(); errors.Is(err, errSecondDaemon) {
			return err
		} else if err != nil {
			s.throttles.tasks.State(err.Error(), zap.WarnLevel, "%v", err)
		}
		if f.unlock != nil && s.Paused() {
			_ = control.StorePause(f.path, true) // It holds until a restart in any case.
		}
	}
	if f.unlock != nil && f.hangUp == nil && s.options.Simulate == nil {
		f.hangUp = wait.Background(ctx, s.answerCommands)
	}
	return nil
}

func (s *Station) answerCommands(ctx context.Context) {
	wait.Every(ctx, 5*time.Second, func() {
		if err := control.Serve(ctx, s.folder.path, control.Local{Station: s}, s.readPause); ctx.Err() == nil {
			s.readPause() // With no socket, commands can only leave it in the folder.
			s.throttles.tasks.State("no socket", zap.WarnLevel, `"sidsd status" cannot reach this daemon for now: %v`, err)
		}
	})
}
