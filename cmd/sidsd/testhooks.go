//go:build testhooks

package main

import (
	"os"

	"github.com/sidsd/sidsd/internal/dev/fileclock"
)

// A program built with -tags testhooks takes its clock from the file that
// $SIDSD_TEST_CLOCK names. The tests in internal/e2e build it so.
func init() {
	if path := os.Getenv("SIDSD_TEST_CLOCK"); path != "" {
		systemClock = fileclock.Clock(path)
	}
}
