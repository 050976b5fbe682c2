package e2e

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/windows"
)

const (
	programName  = "sidsd.exe"
	userStateDir = "Local/sidsd" // within the user's folder
)

// systemEnv gives the program a user whose folder is home.
func systemEnv(home string) []string {
	return []string{
		"USERPROFILE=" + home, "APPDATA=" + filepath.Join(home, "Roaming"), "LOCALAPPDATA=" + filepath.Join(home, "Local"),
		"TMP=" + os.TempDir(),
	}
}

// allowSignals gives a process a group of its own, so that Ctrl-Break reaches it and not the tests.
func allowSignals(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
}

// sendSignal knows only how to ask for a stop.
func sendSignal(process *os.Process, signal os.Signal) error {
	if signal != syscall.SIGTERM && signal != os.Interrupt {
		return errors.ErrUnsupported
	}
	return windows.GenerateConsoleCtrlEvent(windows.CTRL_BREAK_EVENT, uint32(process.Pid))
}
