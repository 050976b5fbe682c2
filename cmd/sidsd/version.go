package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/version"
)

func (a *app) versionCommand() *cobra.Command {
	return a.jsonFlag(&cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			platform := runtime.GOOS + "/" + runtime.GOARCH
			if a.json {
				return a.printJSON(map[string]string{"version": version.Number, "go": runtime.Version(), "platform": platform})
			}
			_, err := fmt.Fprintf(a.out, "sidsd %s (%s, %s)\n", version.Number, runtime.Version(), platform)
			return err
		},
	})
}
