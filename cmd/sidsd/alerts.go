package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/station/alerts"
)

func (a *app) alertsCommand() *cobra.Command {
	group := &cobra.Command{
		Use:   "alerts",
		Short: "Try the alerts that tell you of problems",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return usagef(`say what to do: "sidsd alerts test"`) },
	}
	group.AddCommand(a.jsonFlag(&cobra.Command{
		Use:   "test",
		Short: "Send a message through each alert, and ping each heartbeat; exit with 1 if any fails",
		Args:  cobra.NoArgs,
		RunE:  func(command *cobra.Command, _ []string) error { return a.testAlerts(command.Context()) },
	}))
	return group
}

// An alertTest is how one alert's went. Its JSON fields are a promise.
type alertTest struct {
	Name  string `json:"name"`
	Kind  string `json:"kind"`
	Sent  bool   `json:"sent"`
	Error string `json:"error,omitzero"`
}

func (a *app) testAlerts(ctx context.Context) error {
	cfg, _, err := a.load(config.NeedStation)
	if err != nil {
		return err
	}
	if len(cfg.Alerts) == 0 {
		return usagef("%s has no alerts; add one, as docs/guide/station.md shows", cfg.Path)
	}
	var tests []alertTest
	var outcome error
	for _, courier := range alerts.Couriers(cfg) {
		if courier.Heartbeat != "" {
			err = courier.Ping(ctx)
		} else {
			err = courier.Send(ctx, alerts.Test(cfg.Station.Callsign, systemClock.Now().Wall))
		}
		test := alertTest{Name: courier.Name, Kind: courier.Kind(), Sent: err == nil}
		if err != nil {
			test.Error, outcome = err.Error(), exitStatus(exitFailed)
		}
		tests = append(tests, test)
	}
	if err := printList(a, tests, writeAlertTests); err != nil {
		return err
	}
	return outcome
}

func writeAlertTests(w io.Writer, tests []alertTest) error {
	for _, test := range tests {
		result := "sent"
		if !test.Sent {
			result = "failed: " + test.Error
		}
		if _, err := fmt.Fprintf(w, "%s (%s): %s\n", test.Name, test.Kind, result); err != nil {
			return err
		}
	}
	return nil
}
