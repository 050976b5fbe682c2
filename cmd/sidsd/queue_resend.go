package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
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
			cfg, filter, err := a.selected(&s, ids)
			if err != nil {
				return err
			}
			if filter.IDs == nil && filter.Since.IsZero() {
				return usagef(`say which frames: give --since, or IDs from "sidsd queue list --state delivered"`)
			}
			filter.States = []queue.State{queue.Delivered}
			chosen, satellites, err := selectIDs(command, cfg, filter,
				func(r *queue.Record) string { return "of " + r.Satellite })
			if err != nil {
				return err
			}
			if len(chosen) > 0 && !yes && !confirm(command, fmt.Sprintf("Send %s (%s) again?",
				display.Count(len(chosen), "delivered frame"), satellites)) {
				return errors.New("nothing was sent again; answer y, or give --yes")
			}
			frames, err := inBatches(cfg, filter, chosen, (*queue.Queue).Resend)
			defer adviseIfNoDaemon(cfg, frames)
			return errors.Join(err, a.printResult(map[string]int{"resent": frames}, "%s will be sent again.",
				display.Count(frames, "frame")))
		},
	})
	s.addOriginFlags(command)
	s.addLabelFlags(command)
	yesFlag(command, &yes)
	return command
}
