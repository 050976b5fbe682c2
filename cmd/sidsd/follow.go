package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
)

func (a *app) followCommand() *cobra.Command {
	group := &cobra.Command{
		Use:   "follow",
		Short: "Pause or resume tuning, steering and the passes' commands",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef(`say which: "sidsd follow pause" or "sidsd follow resume"`)
		},
	}
	add := func(name, short string, paused bool) {
		group.AddCommand(&cobra.Command{
			Use: name, Short: short, Args: cobra.NoArgs,
			RunE: func(command *cobra.Command, _ []string) error { return a.setPaused(command.Context(), paused) },
		})
	}
	add("pause", "Stop the rotator, leave the rig alone and end the pass's command, also after a restart", true)
	add("resume", "Follow the passes again", false)
	return group
}

func (a *app) setPaused(ctx context.Context, paused bool) error {
	dir, err := a.stateFolder()
	if err != nil {
		return err
	}
	done := "Following is resumed."
	if paused {
		done = "Following is " + status.PausedFollowing + "."
	}
	switch result, err := control.Pause(ctx, dir, paused); {
	case err != nil:
		return err
	case !result.Running:
		return a.printResult(nil, "%s No daemon answers for %s; this holds when one starts.", done, dir)
	case !result.Follows:
		return a.printResult(nil, "%s No source of the running daemon follows the passes.", done)
	}
	return a.printResult(nil, "%s", done)
}

// stateFolder finds it even in a config that has mistakes, on which a daemon may be running still.
func (a *app) stateFolder() (string, error) {
	cfg, _, err := a.load(0)
	if broken, ok := errors.AsType[*config.Error](err); ok && broken.StateDir() != "" {
		return broken.StateDir(), nil
	}
	if err != nil {
		return "", err
	}
	return cfg.StateDir, nil
}
