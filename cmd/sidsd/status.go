package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
)

func (a *app) statusCommand() *cobra.Command {
	return a.jsonFlag(&cobra.Command{
		Use:   "status",
		Short: "Show the TNCs, destinations, clock and queue; exit with 1 if something needs you",
		Args:  cobra.NoArgs,
		RunE:  func(command *cobra.Command, _ []string) error { return a.status(command.Context()) },
	})
}

func (a *app) status(ctx context.Context) error {
	cfg, _, err := a.load(0)
	if broken := new(config.Error); errors.As(err, &broken) && broken.StateDir() != "" {
		if report, _ := control.NewClient(broken.StateDir()).Status(ctx); report != nil {
			advise("The daemon is running on its old config, but the file has mistakes.")
			return errors.Join(err, a.printStatus(report))
		}
	}
	if err != nil {
		return err
	}
	report, err := control.NewClient(cfg.StateDir).Status(ctx)
	if errors.Is(err, control.ErrNotRunning) {
		report, err = folderOf(cfg).Status(), nil
	}
	if err == nil {
		err = a.printStatus(report)
	}
	if err == nil && len(report.Problems) > 0 {
		return exitStatus(exitFailed)
	}
	return err
}

func (a *app) printStatus(report *status.Report) error {
	if a.json {
		return a.printJSON(report)
	}
	return report.WriteText(a.out)
}
