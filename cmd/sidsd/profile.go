//go:build profile

package main

import (
	"os"
	"runtime/pprof"
)

// A program built with -tags profile writes its CPU profile to $SIDSD_PROFILE.
func init() {
	file, err := os.Create(os.Getenv("SIDSD_PROFILE"))
	if err != nil || pprof.StartCPUProfile(file) != nil {
		advise("no profile is written: set SIDSD_PROFILE to a file that can be made")
		return
	}
	beforeExit = pprof.StopCPUProfile
}
