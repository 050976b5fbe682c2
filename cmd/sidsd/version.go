package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/support/version"
)

const target = runtime.GOOS + "/" + runtime.GOARCH

func versionLine() string {
	return fmt.Sprintf("sidsd %s (%s, %s)", version.Number, runtime.Version(), target)
}

func (a *app) versionCommand() *cobra.Command {
	return a.jsonFlag(&cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return a.printResult(map[string]string{
				"version": version.Number, "go": runtime.Version(), "platform": target,
			}, "%s", versionLine())
		},
	})
}
