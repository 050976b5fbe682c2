package control

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/sidsd/sidsd/internal/support/statefolder"
)

// ErrNotRunning means that no daemon answers for a state folder.
var ErrNotRunning = errors.New("the daemon is not running")

// inFolder gives use the socket's address. An address has room for only about
// 100 bytes, so on Linux a long one goes through the open folder. Windows and macOS
// give each user a private temporary folder, and there the socket moves to that.
func inFolder[T any](dir string, use func(address string) (T, error)) (none T, err error) {
	address := statefolder.Folder(dir).Socket()
	switch {
	case len(address) <= 100:
	case runtime.GOOS == "windows", runtime.GOOS == "darwin":
		absolute, err := filepath.Abs(address)
		if err != nil {
			return none, err
		}
		sum := sha256.Sum256([]byte(absolute))
		address = filepath.Join(os.TempDir(), fmt.Sprintf("sidsd-%x.sock", sum[:8]))
	case runtime.GOOS == "linux":
		folder, err := os.Open(dir)
		if err != nil {
			return none, err
		}
		defer folder.Close()
		address = fmt.Sprintf("/proc/self/fd/%d/%s", folder.Fd(), filepath.Base(address))
	}
	return use(address)
}

// Serve answers on the state folder's socket until ctx ends, and calls listening once it does. Unlike a
// file, a socket costs no disk writes. The caller must have the folder to itself.
func Serve(ctx context.Context, dir string, control Control, listening func()) error {
	listener, err := inFolder(dir, func(address string) (*net.UnixListener, error) {
		_ = os.Remove(address) // A killed daemon leaves one. Listen fails if it stays.
		return net.ListenUnix("unix", &net.UnixAddr{Name: address, Net: "unix"})
	})
	if err != nil {
		return err
	}
	listener.SetUnlinkOnClose(false)
	own, _ := inFolder(dir, os.Stat)
	defer func() {
		_, _ = inFolder(dir, func(address string) (any, error) {
			if now, err := os.Stat(address); err != nil || !os.SameFile(now, own) { // Another daemon has the folder now.
				return nil, err
			}
			return nil, os.Remove(address)
		})
	}()
	listening()
	server := &http.Server{Handler: Handler(control), ReadTimeout: 10 * time.Second}
	defer server.Close()
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	return server.Serve(listener)
}

func dial(ctx context.Context, dir string) (net.Conn, error) {
	conn, err := inFolder(dir, func(address string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "unix", address)
	})
	switch {
	case errors.Is(err, fs.ErrPermission):
		return nil, permissionError{dir}
	case err != nil:
		return nil, ErrNotRunning
	}
	return conn, nil
}

type permissionError struct{ dir string }

func (e permissionError) Error() string {
	return e.dir + ": permission denied; run this with sudo, or as the user who owns that folder"
}
