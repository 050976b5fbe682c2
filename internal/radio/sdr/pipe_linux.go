package sdr

import (
	"os"

	"golang.org/x/sys/unix"
)

// growPipe gives a pipe room for a fifth of a second of samples, and not for a hundredth.
func growPipe(pipe *os.File) {
	if raw, err := pipe.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { _, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, 1<<20) }) // It works without.
	}
}
