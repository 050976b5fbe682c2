//go:build unix

package e2e

import (
	"os"
	"os/exec"
)

const (
	programName  = "sidsd"
	userStateDir = ".local/state/sidsd" // within the user's folder
)

func systemEnv(string) []string { return nil }

func allowSignals(*exec.Cmd) {}

func sendSignal(process *os.Process, signal os.Signal) error { return process.Signal(signal) }
