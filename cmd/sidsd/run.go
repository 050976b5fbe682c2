package main

import (
	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/station"
)

const daemonNeeds = config.NeedStation | config.NeedSources | config.NeedSatellites

func (a *app) runCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "run",
		Short: "Listen to the TNCs and forward what they hear, until stopped",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			cfg, log, err := a.load(daemonNeeds)
			if err != nil {
				return err
			}
			daemon, err := station.Open(cfg, log)
			if err != nil {
				return err
			}
			return daemon.Run(command.Context())
		},
	}
}
