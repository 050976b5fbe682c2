package main

import (
	"fmt"
	"slices"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/dev/released"
	"github.com/sidsd/sidsd/internal/heard"
	"github.com/sidsd/sidsd/internal/identify"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/replay"
	"github.com/sidsd/sidsd/internal/setup/check"
	"github.com/sidsd/sidsd/internal/sky/directory"
)

func TestReleasedCommandsAndFlagsRemain(t *testing.T) {
	var offered []string
	var walk func(*cobra.Command)
	walk = func(command *cobra.Command) {
		path := command.CommandPath()
		offered = append(offered, path)
		if command.Runnable() && command.ValidateArgs([]string{"1"}) == nil {
			offered = append(offered, path+" ARGUMENT")
		}
		command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			offered = append(offered, fmt.Sprintf("%s --%s %s, by default %q", path, flag.Name, flag.Value.Type(), flag.DefValue))
			if flag.Shorthand != "" {
				offered = append(offered, fmt.Sprintf("%s -%s is --%s", path, flag.Shorthand, flag.Name))
			}
		})
		for _, child := range command.Commands() {
			walk(child)
		}
	}
	walk(new(app).rootCommand())
	released.Check(t, "commands", append(offered, fmt.Sprintf("exit statuses: failed %d, usage %d, unfinished %d", exitFailed, exitUsage, exitUnfinished)))
}

func TestReleasedJSONFieldsRemain(t *testing.T) {
	released.Check(t, "json-commands", slices.Concat(
		released.Fields("check", check.Result{}),
		released.Fields("heard", heard.Reception{}),
		released.Fields("identify", identify.Fit{}),
		released.Fields("passes", passes.View{}),
		released.Fields("queue assign", control.AssignResult{}),
		released.Fields("queue list", frameview.Frame{}),
		released.Fields("replay", replay.Summary{}),
		released.Fields("replay --dry-run", dryRunFrame{}),
		released.Fields("satellites", directory.View{}),
		released.Fields("schedule", passes.Entry{}),
		released.Fields("status", status.Report{}),
	))
}
