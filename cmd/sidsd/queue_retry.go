package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/support/display"
)

func (a *app) retryCommand() *cobra.Command {
	var s selection
	var to string
	command := s.addFlags(a.jsonFlag(&cobra.Command{
		Use:   "retry [ID...]",
		Short: "Try waiting and rejected frames again now: all of them, unless you filter",
		RunE: func(_ *cobra.Command, ids []string) error {
			cfg, filter, err := a.selected(&s, ids, queue.Waiting, queue.Rejected)
			if err != nil {
				return err
			}
			if to != "" {
				target, err := cfg.Destination(to)
				if to = target.Name; err != nil || filter.Destination == "" {
					return usageError{
						errors.Join(err, errors.New("to move frames, write --destination OLD_NAME --to NEW_NAME")),
					}
				}
			}
			frames := 0
			err = withQueue(cfg, func(q *queue.Queue) (err error) {
				if to != "" {
					if frames, err = q.Move(filter, to); err == nil {
						_, err = q.Retry(queue.Filter{Destination: to, States: []queue.State{queue.Waiting}})
					}
				} else {
					frames, err = q.Retry(filter)
				}
				return err
			})
			if err != nil {
				return err
			}
			defer adviseIfNoDaemon(cfg, frames)
			if slices.Contains(filter.States, queue.Delivered) {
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

func adviseIfNoDaemon(cfg *config.Config, frames int) {
	if _, err := status.Ask(cfg.StateDir); frames > 0 && errors.Is(err, status.ErrNotRunning) {
		advise(`The daemon is not running: they go at the next "sidsd run" or "sidsd replay".`)
	}
}
