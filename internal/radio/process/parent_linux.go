package process

import "syscall"

// dieWithParent frees the receiver even if sidsd is killed.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGTERM }
