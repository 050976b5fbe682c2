package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/catalog"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/label"
	"github.com/sidsd/sidsd/internal/logging"
	"github.com/sidsd/sidsd/internal/replay"
	"github.com/sidsd/sidsd/internal/station"
	"github.com/sidsd/sidsd/internal/view"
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
			warnings := logging.NewTopic(log)
			defer warnings.Close()
			orbits, problems := catalog.Load(cfg)
			reader := &replay.Reader{
				Rules: &label.Rules{Config: cfg, Orbits: orbits},
				Warn:  func(err error) { warnings.State(err.Error(), zap.WarnLevel, "%v", err) },
			}
			for _, problem := range problems {
				reader.Warn(problem)
			}
			if satellite != "" {
				chosen, err := cfg.Satellite(satellite)
				if err != nil {
					return usageError{err}
				}
				reader.Satellite = &chosen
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
	if !a.json {
		fmt.Fprintln(a.out, view.Heading("FATE"))
	}
	for _, file := range files {
		err := reader.Read(ctx, file, func(record queue.Record) error {
			if a.json {
				return a.printJSON(view.NewFrame(&record))
			}
			fate := view.Fate(&record)
			if len(record.Deliveries) > 0 {
				fate = "would go to " + view.Destinations(&record)
			}
			_, err := fmt.Fprintln(a.out, view.Row(&record, fate))
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *app) replay(ctx context.Context, reader *replay.Reader, files []string, log *zap.Logger) error {
	cfg := reader.Rules.Config
	q, err := queue.Open(cfg.StateDir, queue.Options{})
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
	state := func(name string) forward.State { return couriers[name].Status().State }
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
