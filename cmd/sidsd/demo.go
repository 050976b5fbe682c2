package main

import (
	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/demo"
)

func (a *app) demoCommand() *cobra.Command {
	var serve, sdr bool
	listen := listenAddress("127.0.0.1:8437")
	command := &cobra.Command{
		Use:   "demo",
		Short: "Watch a simulated pass go through a whole station, with no config, radio or network",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if sdr {
				return demo.RunSDR(command.Context(), a.out)
			}
			if serve || command.Flags().Changed("listen") {
				return demo.Serve(command.Context(), a.out, string(listen))
			}
			return demo.Run(command.Context(), a.out)
		},
	}
	command.Flags().BoolVar(&serve, "serve", false, "keep the station up and show its status page, until Ctrl-C")
	command.Flags().Var(&listen, "listen",
		"where to serve the page, or on a free port if that one is taken; implies --serve")
	command.Flags().BoolVar(&sdr, "sdr", false, "hear three satellites at once through a simulated dongle; it needs Direwolf")
	command.MarkFlagsMutuallyExclusive("sdr", "serve")
	command.MarkFlagsMutuallyExclusive("sdr", "listen")
	return command
}
