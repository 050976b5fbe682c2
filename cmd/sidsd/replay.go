package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/replay"
	"github.com/sidsd/sidsd/internal/station"
	"github.com/sidsd/sidsd/internal/status"
)

func (a *app) replayCommand() *cobra.Command {
	var dryRun bool
	var satellite string
	command := &cobra.Command{
		Use:   "replay FILE...",
		Short: "Forward KISS files with timestamps, then exit",
		Args:  cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, files []string) error {
			cfg, log, err := a.load(config.NeedStation | config.NeedSatellites)
			if err != nil {
				return err
			}
			rules, warn, done := newRules(cfg, log)
			defer done()
			reader := &replay.Reader{Rules: rules, Warn: warn}
			if reader.Satellite, err = chosenSatellite(cfg, satellite); err != nil {
				return err
			}
			if dryRun {
				return a.dryRun(command.Context(), reader, files)
			}
			return a.replay(command.Context(), reader, files, log)
		},
	}
	command.Flags().BoolVar(&dryRun, "dry-run", false, "show what would be sent where; write and send nothing")
	command.Flags().StringVar(&satellite, "satellite", "", "take every frame to be from this satellite (`NAME_OR_ID`)")
	return a.jsonFlag(command)
}

func (a *app) dryRun(ctx context.Context, reader *replay.Reader, files []string) error {
	show := a.dryRunPrinter()
	for _, file := range files {
		err := reader.Read(ctx, file, func(record queue.Record) error { return show(&record) })
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *app) replay(ctx context.Context, reader *replay.Reader, files []string, log *zap.Logger) error {
	cfg := reader.Rules.Config
	q, err := openQueue(cfg.StateDir)
	if err != nil {
		return err
	}
	defer q.Close()
	couriers, names := map[string]*station.Courier{}, []string{}
	for _, destination := range cfg.Destinations {
		courier, err := station.NewCourier(destination, log)
		if err != nil {
			return err
		}
		courier.Start(ctx, q)
		defer courier.Stop()
		couriers[destination.Name], names = courier, append(names, destination.Name)
	}
	ledger := replay.NewLedger(q, &reader.Summary, names)
	for _, file := range files {
		if err := errors.Join(reader.Read(ctx, file, ledger.Add), ledger.Flush()); err != nil {
			return err
		}
	}
	state := func(name string) forward.State {
		own := couriers[name].Status().State
		if own == forward.StateIdle { // A daemon may be the one that delivers.
			if report, err := status.Ask(cfg.StateDir); err == nil && report.Destination(name) != nil {
				return report.Destination(name).State
			}
		}
		return own
	}
	if err := ledger.Wait(ctx, cfg.Destinations, state, func() {}); err != nil {
		return err
	}
	s := reader.Summary
	if a.json {
		err = a.printJSON(s)
	} else {
		_, err = fmt.Fprintf(a.out, "%d read: %d sent, %d already sent, %d waiting, %d rejected, %d held; %d damaged\n",
			s.Read, s.Sent, s.AlreadySent, s.Waiting, s.Rejected, s.Held, s.Damaged)
	}
	if err == nil && s.Unfinished() {
		return exitStatus(exitUnfinished)
	}
	return err
}
