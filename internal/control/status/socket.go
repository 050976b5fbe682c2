package status

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/sidsd/sidsd/internal/support/statefolder"
)

const socketTimeout = 30 * time.Second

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

// Serve answers Ask until ctx ends. The caller must have the folder to itself.
func Serve(ctx context.Context, dir string, report func() *Report) error {
	listener, err := inFolder(dir, func(address string) (*net.UnixListener, error) {
		_ = os.Remove(address) // A killed daemon leaves one. Listen fails if it stays.
		return net.ListenUnix("unix", &net.UnixAddr{Name: address, Net: "unix"})
	})
	if err != nil {
		return err
	}
	listener.SetUnlinkOnClose(false)
	defer func() { _, _ = inFolder(dir, func(address string) (any, error) { return nil, os.Remove(address) }) }()
	defer listener.Close()
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	for {
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		answer := report()
		_ = conn.SetDeadline(time.Now().Add(time.Second))
		_ = json.NewEncoder(conn).Encode(answer) // The asker notices a failure.
		_ = conn.Close()
	}
}

// Ask gets a report from the daemon that runs on a state folder.
func Ask(dir string) (*Report, error) {
	conn, err := inFolder(dir, func(address string) (net.Conn, error) { return net.DialTimeout("unix", address, socketTimeout) })
	if errors.Is(err, fs.ErrPermission) {
		return nil, fmt.Errorf("%s: permission denied; run this with sudo, or as the user who owns that folder", dir)
	}
	if err != nil {
		return nil, ErrNotRunning
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(socketTimeout))
	report := new(Report)
	if err := json.NewDecoder(conn).Decode(report); err != nil {
		return nil, fmt.Errorf("the daemon does not answer (%w); look at its log, or restart it", err)
	}
	return report, nil
}
