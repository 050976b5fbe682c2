//go:build !unix

package command

import (
	"os"
	"syscall"
)

func ownGroup() *syscall.SysProcAttr { return nil }

// endGroup kills the program itself. These systems have no process groups, so its
// children stay.
func endGroup(leader *os.Process) { _ = leader.Kill() }
