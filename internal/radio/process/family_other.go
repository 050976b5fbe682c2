//go:build unix && !linux

package process

import (
	"os/exec"
	"syscall"
	"time"
)

// start runs a program in a process group of its own, which end ends. Without
// Linux's /proc, a descendant that leaves the group is not found.
func start(cmd *exec.Cmd, _ string) (end func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return func() { endGroup(-cmd.Process.Pid) }, cmd.Start()
}

// endGroup asks every process of a group to end, and kills those that are left
// after the grace. An error from kill means that none is left.
func endGroup(group int) {
	err := syscall.Kill(group, syscall.SIGTERM)
	for deadline := time.Now().Add(grace); err == nil; err = syscall.Kill(group, 0) {
		if time.Now().After(deadline) {
			_ = syscall.Kill(group, syscall.SIGKILL)
			return
		}
		time.Sleep(20 * time.Millisecond)
	}
}
