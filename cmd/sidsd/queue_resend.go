package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/support/display"
)

func (a *app) resendCommand() *cobra.Command {
	var s selection
	var yes bool
	command := a.jsonFlag(&cobra.Command{
		Use:   "resend [ID...]",
		Short: "Send frames again that are recorded as delivered, after asking",
		Long: `Send frames again that are recorded as delivered, after asking.

This is for frames that the server turns out not to have, as when a Wi-Fi login
page answered in its place. Most servers store a repeat, so choose with care.`,
		Example: `  sidsd queue resend --destination satnogs --since 2026-05-01T10:00:00Z --until 2026-05-02`,
		RunE: func(command *cobra.Command, ids []string) error {
			ctx := command.Context()
			folder, wanted, err := a.selected(&s, ids)
			if err != nil {
				return err
			}
			if wanted.IDs == nil && wanted.Since.IsZero() {
				return usagef(`say which frames: give --since, or IDs from "sidsd queue list --state delivered"`)
			}
			wanted.States = []queue.State{queue.Delivered}
			chosen, satellites, err := control.Survey(ctx, folder, wanted,
				func(r *queue.Record) string { return "of " + r.Satellite })
			if err != nil {
				return err
			}
			if len(chosen.IDs) > 0 && !yes && !confirm(command, fmt.Sprintf("Send %s (%s) again?",
				display.Count(len(chosen.IDs), "delivered frame"), satellites)) {
				return errors.New("nothing was sent again; answer y, or give --yes")
			}
			frames, err := control.For(ctx, folder).Resend(ctx, chosen)
			defer adviseIfNoDaemon(ctx, folder.Config, frames)
			return errors.Join(err, a.printResult(map[string]int{"resent": frames}, "%s will be sent again.",
				display.Count(frames, "frame")))
		},
	})
	s.addOriginFlags(command)
	s.addLabelFlags(command)
	yesFlag(command, &yes)
	return command
}
