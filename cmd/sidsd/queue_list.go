package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/intake/frameview"
)

func (a *app) listCommand() *cobra.Command {
	var s selection
	return s.addFlags(a.jsonFlag(&cobra.Command{
		Use:   "list [ID...]",
		Short: "List frames, oldest first: by default those waiting, rejected or held",
		RunE: func(command *cobra.Command, ids []string) error {
			folder, frames, err := a.selected(&s, ids, queue.Waiting, queue.Rejected, queue.Held)
			if err != nil {
				return err
			}
			heading := fmt.Sprintf("%8s  %s\n", "ID", frameview.Heading("FATE"))
			count := 0
			err = control.EachFrame(command.Context(), folder, frames, func(record *queue.Record) error {
				count++
				if a.json {
					return a.printJSON(frameview.New(record))
				}
				_, err := fmt.Fprintf(a.out, "%s%8d  %s\n",
					heading, record.ID, frameview.Row(record, frameview.Outcome(record)))
				heading = ""
				return err
			})
			if err == nil && count == 0 {
				advise("No such frames.")
				if s.states == nil && len(ids) == 0 {
					advise("--state all includes the delivered ones.")
				}
			}
			return err
		},
	}))
}
