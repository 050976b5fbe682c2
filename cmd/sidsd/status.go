package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/sky/elements"
)

func (a *app) statusCommand() *cobra.Command {
	return a.jsonFlag(&cobra.Command{
		Use:   "status",
		Short: "Show the TNCs, destinations, clock and queue; exit with 1 if something needs you",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return a.status() },
	})
}

func (a *app) status() error {
	cfg, _, err := a.load(0)
	if broken := new(config.Error); errors.As(err, &broken) && broken.StateDir() != "" {
		if report, _ := status.Ask(broken.StateDir()); report != nil {
			advise("The daemon is running on its old config, but the file has mistakes.")
			return errors.Join(err, a.printStatus(report))
		}
	}
	if err != nil {
		return err
	}
	report, err := status.Ask(cfg.StateDir)
	if errors.Is(err, status.ErrNotRunning) {
		report, err = statusWithoutDaemon(cfg), nil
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

// statusWithoutDaemon is the report for when no daemon answers.
func statusWithoutDaemon(cfg *config.Config) *status.Report {
	keeper := clock.NewKeeper(systemClock, cfg.StateDir)
	known := directory.Complete(cfg)
	cfg = known.Config
	orbits, _ := elements.Load(cfg) // What the warnings lead to is in the report.
	report := status.New(cfg, orbits, keeper.Now(), keeper.Synchronised())
	report.AddDirectory(known, orbits)
	var summary queue.Summary
	err := withQueue(cfg, func(q *queue.Queue) (err error) {
		if summary, err = q.Summary(); err == nil {
			report.Likely, err = (&intake.Rules{Config: cfg, Orbits: orbits}).Likely(q, &summary)
		}
		return err
	})
	report.Finish(summary, err)
	return report
}
