package main

import (
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/setup/check"
)

func (a *app) checkCommand() *cobra.Command {
	return a.jsonFlag(&cobra.Command{
		Use:   "check",
		Short: "Try out the config, TNCs, clock, elements and servers, and say how to fix what fails",
		Long: `Try out everything that the station depends on, and say how to fix what fails.

No frame is submitted, and the TNCs of a running daemon are left alone.
The exit status is 1 if a check fails, and 2 if the config is wrong.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			cfg, _, err := a.load(daemonNeeds | config.NeedDestinations)
			if err != nil {
				if a.json { // The config's error matters more than a failure to print it.
					_ = a.printJSON(check.Result{Check: "config", Status: check.Failed, Detail: err.Error()})
				}
				return err
			}
			checker := check.Checker{
				Config: cfg, Clock: systemClock, Service: check.ServiceAccount(cfg.Path),
				Timeout: 5 * time.Second, Proxy: http.ProxyFromEnvironment,
			}
			slow := time.AfterFunc(time.Second, func() { advise("Checking; this can take half a minute.") })
			results := checker.Run(command.Context())
			slow.Stop()
			if err := command.Context().Err(); err != nil {
				return err
			}
			if err := printList(a, results, check.WriteText); err != nil || check.Count(results, check.Failed) == 0 {
				return err
			}
			return exitStatus(exitFailed)
		},
	})
}
