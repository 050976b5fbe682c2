//go:build unix

package alerts

import (
	"os/exec"
	"syscall"
)

// endWithDescendants has a command that hangs killed along with all that it started.
func endWithDescendants(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
