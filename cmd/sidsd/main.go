// Command sidsd forwards the frames that a ground station hears to the
// satellites' operators.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/inconshreveable/mousetrap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/sqlitefile"
)

// The exit statuses, besides 0.
const (
	exitFailed     = 1
	exitUsage      = 2
	exitUnfinished = 3
)

// An exitStatus ends a command that has already said what is wrong.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// A usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

var beforeExit = func() {}

func main() {
	sqlitefile.SkipTimestamps()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second signal ends the process at once.
	run := execute
	if mousetrap.StartedByExplorer() {
		run = executeFromExplorer
	}
	err := run(ctx, os.Args[1:])
	report(err)
	beforeExit()
	os.Exit(int(exitStatusOf(err)))
}

// report prints an error, unless the command has done so.
func report(err error) {
	if err == nil || errors.As(err, new(exitStatus)) {
		return
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	for line := range strings.Lines(err.Error()) {
		if line = escape.Printable(line, 2000); line != "" {
			fmt.Fprintln(os.Stderr, "sidsd:", line)
		}
	}
}

func exitStatusOf(err error) exitStatus {
	var status exitStatus
	switch {
	case err == nil, errors.As(err, &status):
		return status
	case errors.As(err, new(*config.Error)), errors.As(err, new(usageError)):
		return exitUsage
	}
	return exitFailed
}
