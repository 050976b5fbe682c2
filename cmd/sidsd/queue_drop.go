package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/support/display"
)

func (a *app) dropCommand() *cobra.Command {
	var s selection
	var yes bool
	command := s.addFlags(a.jsonFlag(&cobra.Command{
		Use:   "drop [ID...]",
		Short: "Delete frames for good, after asking: by default those waiting, rejected or held",
		RunE: func(command *cobra.Command, ids []string) error {
			ctx := command.Context()
			folder, wanted, err := a.selected(&s, ids, queue.Waiting, queue.Rejected, queue.Held)
			if err != nil {
				return err
			}
			chosen, states, err := control.Survey(ctx, folder, wanted,
				func(r *queue.Record) string { return string(r.State()) })
			if err != nil {
				return err
			}
			what := func(frames int) string {
				if wanted.Destination == "" {
					return display.Count(frames, "frame")
				}
				return display.Count(frames, "frame") + " from what goes to " +
					wanted.Destination + ", but not from the history"
			}
			question := fmt.Sprintf("Drop %s (%s)? This cannot be undone.", what(len(chosen.IDs)), states)
			if len(chosen.IDs) > 0 && !yes && !confirm(command, question) {
				return errors.New("nothing was dropped; answer y, or give --yes")
			}
			frames, err := control.For(ctx, folder).Drop(ctx, chosen)
			return errors.Join(err, a.printResult(map[string]int{"dropped": frames}, "Dropped %s.", what(frames)))
		},
	}))
	yesFlag(command, &yes)
	return command
}
