package main

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/station"
	"github.com/sidsd/sidsd/internal/station/systemd"
	"github.com/sidsd/sidsd/internal/web"
)

const daemonNeeds = config.NeedStation | config.NeedSources | config.NeedSatellites

func (a *app) runCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "run",
		Short: "Listen to the TNCs and forward what they hear, until stopped",
		Long: `Listen to the TNCs and forward what they hear, until stopped.

SIGHUP reloads the config; on Windows, stop and start again. SIGTERM or Ctrl-C
stops within five seconds.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return a.run(command.Context()) },
	}
}

func (a *app) run(ctx context.Context) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	signal.Ignore(syscall.SIGPIPE) // A log reader that goes away must not end the station.
	cfg, log, err := a.load(daemonNeeds)
	if err != nil {
		return err
	}
	daemon, err := station.Open(cfg, station.Options{
		Log: log, Clock: systemClock, DroppedLogLines: a.logBuffer.Dropped,
		Load: func() (*config.Config, error) { return config.Load(cfg.Path, daemonNeeds) },
	})
	if err != nil {
		return err
	}
	var helpers sync.WaitGroup
	defer helpers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	notifier := systemd.New(log, daemon.Stalled, daemon.StatusLine)
	helpers.Go(func() { notifier.Run(ctx) })
	if cfg.HTTP.Listen != "" {
		helpers.Go(func() { web.Serve(ctx, cfg.HTTP.Listen, daemon, log) })
	}
	helpers.Go(func() {
		for {
			select {
			case <-hangups:
				notifier.Reload(func() {
					// The station logs a failure, and shows it in its status.
					_ = daemon.Reload(ctx)
				})
			case <-ctx.Done():
				return
			}
		}
	})
	return daemon.Run(ctx)
}
