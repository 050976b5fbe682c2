package main

import (
	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/demo"
)

func (a *app) demoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Watch a simulated pass go through a whole station, with no config, radio or network",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			return demo.Run(command.Context(), a.out)
		},
	}
}
