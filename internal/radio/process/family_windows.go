package process

import (
	"os/exec"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// start runs a program in a job, which its children join. Windows ends a job's
// processes when its handle is closed, as it also is if sidsd is killed. The function
// returned asks them to end, as Ctrl-Break does, and gives the program the grace.
func start(cmd *exec.Cmd, _ string) (end func(), err error) {
	// In a group of its own it does not get the Ctrl-C that is meant for sidsd.
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	pid := uint32(cmd.Process.Pid)
	const rights = windows.PROCESS_SET_QUOTA | windows.PROCESS_TERMINATE | windows.SYNCHRONIZE
	process, err := windows.OpenProcess(rights, false, pid)
	if err != nil { // The program itself can still be ended.
		return func() { _ = cmd.Process.Kill() }, nil //nolint:nilerr
	}
	job := putInJob(process)
	return func() {
		running := func(wait time.Duration) bool {
			event, _ := windows.WaitForSingleObject(process, uint32(wait.Milliseconds()))
			return event != windows.WAIT_OBJECT_0
		}
		// With no such group left, Windows may send the event to the whole console.
		if running(0) && (windows.GenerateConsoleCtrlEvent(windows.CTRL_BREAK_EVENT, pid) != nil || running(grace)) {
			_ = cmd.Process.Kill()
		}
		_ = windows.CloseHandle(job)
		_ = windows.CloseHandle(process)
	}, nil
}

// putInJob does what it can: without a job, only the program's children outlive it.
func putInJob(process windows.Handle) (job windows.Handle) {
	job, _ = windows.CreateJobObject(nil, nil)
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, _ = windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	_ = windows.AssignProcessToJobObject(job, process)
	return job
}
