//go:build !linux && !darwin && !windows

package check

import "io/fs"

func owner(fs.FileInfo) (uid, gid int) { return -1, -1 }

func freeBytes(string) (free uint64, known bool) { return 0, false }
