//go:build linux || darwin

package iq

import (
	"math"

	"golang.org/x/sys/unix"
)

// freeSpace returns the bytes that may still be written in a folder, or very many if that is not known.
func freeSpace(folder string) int64 {
	var disk unix.Statfs_t
	if unix.Statfs(folder, &disk) != nil {
		return math.MaxInt64
	}
	return int64(float64(disk.Bavail) * float64(disk.Bsize))
}
