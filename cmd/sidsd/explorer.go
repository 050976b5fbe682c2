package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/config"
)

// executeFromExplorer runs a command line that Windows started from a double-click or a
// shortcut. The window then closes with the program, so it waits for what it shows to be read.
func executeFromExplorer(ctx context.Context, args []string) error {
	cobra.MousetrapHelpText = "" // Or cobra would refuse to run at all.
	doubleClicked := len(args) == 0
	if doubleClicked {
		args = []string{doubleClickCommand()}
	}
	err := execute(ctx, args)
	report(err)
	if ctx.Err() == nil {
		if doubleClicked && err == nil && args[0] == "init" {
			advise("Or double-click sidsd again, which now starts the station.")
		}
		advise("Press Enter to close this window.")
		_, _ = os.Stdin.Read(make([]byte, 1)) // Ctrl-C ends the read too.
	}
	return exitStatusOf(err)
}

// doubleClickCommand sets a station up the first time, and runs it from then on.
func doubleClickCommand() string {
	if _, err := config.Load("", 0); errors.Is(err, config.ErrNotFound) {
		return "init"
	}
	return "run"
}
