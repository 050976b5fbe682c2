package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/support/display"
)

func (a *app) retryCommand() *cobra.Command {
	var s selection
	var to string
	command := s.addFlags(a.jsonFlag(&cobra.Command{
		Use:   "retry [ID...]",
		Short: "Try waiting and rejected frames again now: all of them, unless you filter",
		RunE: func(command *cobra.Command, ids []string) error {
			ctx := command.Context()
			folder, wanted, err := a.selected(&s, ids, queue.Waiting, queue.Rejected)
			if err != nil {
				return err
			}
			if to != "" {
				target, err := folder.Config.Destination(to)
				if to = target.Name; err != nil || wanted.Destination == "" {
					return usageError{
						errors.Join(err, errors.New("to move frames, write --destination OLD_NAME --to NEW_NAME")),
					}
				}
			}
			frames, err := control.For(ctx, folder).Retry(ctx, control.RetryRequest{Selection: wanted, To: to})
			if err != nil {
				return err
			}
			defer adviseIfNoDaemon(ctx, folder.Config, frames)
			if slices.Contains(wanted.States, queue.Delivered) {
				defer advise(`Delivered frames are left alone; "sidsd queue resend" sends those again.`)
			}
			return a.printResult(map[string]int{"retried": frames}, "%s will be tried again.",
				display.Count(frames, "frame"))
		},
	}))
	command.Flags().Var(nameFlag{&to}, "to",
		"move what --destination is owed to the destination of this `NAME`, as after a rename")
	return command
}
