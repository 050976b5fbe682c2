//go:build unix

package process

import (
	"os"
	"os/exec"
	"syscall"
	"time"
)

// startGroup starts a program in a process group of its own, which end ends.
func startGroup(cmd *exec.Cmd) (end func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(cmd.SysProcAttr)
	return func() { endGroup(cmd.Process) }, cmd.Start()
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
