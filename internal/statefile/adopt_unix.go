//go:build unix

package statefile

import (
	"os"
	"path/filepath"
	"syscall"
)

// adopt gives path to the owner of its folder, if the process is root's.
func adopt(path string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	folder, err := os.Stat(filepath.Dir(path))
	if err != nil {
		return err
	}
	owner, ok := folder.Sys().(*syscall.Stat_t)
	if !ok || owner.Uid == 0 {
		return nil
	}
	return os.Lchown(path, int(owner.Uid), int(owner.Gid))
}
