package modem

import (
	"bytes"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// unreadBytes returns what waits in a pipe.
func unreadBytes(pipe *os.File) (n int, known bool) {
	if raw, err := pipe.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { n, _ = unix.IoctlGetInt(int(fd), unix.TIOCINQ) }) // A closed one has none.
	}
	return n, true
}

// computing reports whether any thread of a process, or of its descendants, has work to do.
func computing(pid int) bool {
	threads, _ := os.ReadDir(fmt.Sprintf("/proc/%d/task", pid))
	for _, thread := range threads {
		folder := fmt.Sprintf("/proc/%d/task/%s/", pid, thread.Name())
		stat, _ := os.ReadFile(folder + "stat")
		state := stat[bytes.LastIndexByte(stat, ')')+1:] // It follows the name, which may hold anything.
		if bytes.HasPrefix(state, []byte(" R")) || bytes.HasPrefix(state, []byte(" D")) {
			return true
		}
	}
	children, _ := os.ReadFile(fmt.Sprintf("/proc/%d/task/%[1]d/children", pid))
	for _, child := range strings.Fields(string(children)) {
		if id, err := strconv.Atoi(child); err == nil && computing(id) {
			return true
		}
	}
	return false
}
