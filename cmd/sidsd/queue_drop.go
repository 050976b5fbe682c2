package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/support/display"
)

func (a *app) dropCommand() *cobra.Command {
	var s selection
	var yes bool
	command := s.addFlags(a.jsonFlag(&cobra.Command{
		Use:   "drop [ID...]",
		Short: "Delete frames for good, after asking: by default those waiting, rejected or held",
		RunE: func(command *cobra.Command, ids []string) error {
			cfg, filter, err := a.selected(&s, ids, queue.Waiting, queue.Rejected, queue.Held)
			if err != nil {
				return err
			}
			chosen, states, err := survey(command, cfg, filter, func(r *queue.Record) string { return string(r.State()) })
			if err != nil {
				return err
			}
			if len(chosen) > 0 && !yes && !confirm(command, fmt.Sprintf("Drop %s (%s)? This cannot be undone.", display.Count(len(chosen), "frame"), states)) {
				return errors.New("nothing was dropped; answer y, or give --yes")
			}
			frames := 0
			err = inParts(cfg, filter, chosen, func(q *queue.Queue, part queue.Filter) error {
				n, err := q.Drop(part)
				frames += n
				return err
			})
			return errors.Join(err, a.printResult(map[string]int{"dropped": frames}, "Dropped %s.", display.Count(frames, "frame")))
		},
	}))
	command.Flags().BoolVarP(&yes, "yes", "y", false, "do not ask")
	return command
}
