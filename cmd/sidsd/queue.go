package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
)

func (a *app) queueCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "queue",
		Short: "List, retry, assign, drop or resend stored frames, whether or not the daemon runs",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("say what to do: sidsd queue list, retry, assign or drop, or resend")
		},
	}
	command.AddCommand(a.listCommand(), a.retryCommand(), a.assignCommand(), a.dropCommand(), a.resendCommand())
	return command
}

func adviseOfRepair(repair queue.Repair) { advise("%s", status.DescribeRepair(repair)) }

// folderOf returns a station's state folder, for commands that judge no frames.
func folderOf(cfg *config.Config) *control.Folder {
	return &control.Folder{Config: cfg, Clock: systemClock, OnRepair: adviseOfRepair}
}

// selected loads the config, and reads a command's selection.
func (a *app) selected(s *selection, ids []string, defaults ...queue.State) (*control.Folder, control.Selection, error) {
	cfg, _, err := a.load(0)
	if err != nil {
		return nil, control.Selection{}, err
	}
	cfg = withOwnStateIfNeeded(cfg, false)
	frames, err := s.frames(cfg, ids, defaults...)
	return folderOf(cfg), frames, err
}

func adviseIfNoDaemon(ctx context.Context, cfg *config.Config, frames int) {
	if frames > 0 && !control.NewClient(cfg.StateDir).Running(ctx) {
		advise(`The daemon is not running: they go at the next "sidsd run" or "sidsd replay".`)
	}
}

func yesFlag(command *cobra.Command, yes *bool) {
	command.Flags().BoolVarP(yes, "yes", "y", false, "do not ask")
}

// confirm asks a question. No answer, or an interruption, is a no.
func confirm(command *cobra.Command, question string) bool {
	fmt.Fprint(os.Stderr, question, " [y/N] ")
	answers := make(chan string, 1)
	go func() { // A read cannot be interrupted, so this one ends with the process.
		answer, _ := bufio.NewReader(command.InOrStdin()).ReadString('\n')
		answers <- strings.ToLower(strings.TrimSpace(answer))
	}()
	select {
	case answer := <-answers:
		return answer == "y" || answer == "yes"
	case <-command.Context().Done():
		return false
	}
}
