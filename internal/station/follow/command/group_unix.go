//go:build unix

package command

import (
	"os"
	"syscall"
	"time"
)

func ownGroup() *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(attributes)
	return attributes
}

// endGroup asks every process of the leader's group to end, and kills those that
// are left after the grace. An error from kill means that none is left.
func endGroup(leader *os.Process) {
	group := -leader.Pid
	err := syscall.Kill(group, syscall.SIGTERM)
	for deadline := time.Now().Add(grace); err == nil; err = syscall.Kill(group, 0) {
		if time.Now().After(deadline) {
			_ = syscall.Kill(group, syscall.SIGKILL)
			return
		}
		time.Sleep(20 * time.Millisecond)
	}
}
