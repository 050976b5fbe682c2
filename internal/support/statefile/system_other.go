//go:build !windows

package statefile

import (
	"os"
	"syscall"
)

var diskTroubles = []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EROFS, syscall.EIO}

// Rename is os.Rename, which on Windows needs more care.
func Rename(from, to string) error { return os.Rename(from, to) }
