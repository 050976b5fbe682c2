package main

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/station"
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

func openQueue(dir string) (*queue.Queue, error) {
	return queue.Open(dir, queue.Options{OnRepair: func(repair queue.Repair) {
		advise("%s", station.DescribeRepair(repair))
	}})
}

// withQueue runs work on the queue, unless no state folder exists yet: to look
// at the queue is no reason to make one.
func withQueue(cfg *config.Config, work func(*queue.Queue) error) error {
	if _, err := os.Stat(cfg.StateDir); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	q, err := openQueue(cfg.StateDir)
	if err != nil {
		return err
	}
	return errors.Join(work(q), q.Close())
}

// selected loads the config, and makes a filter of a command's selection.
func (a *app) selected(s *selection, ids []string, defaults ...queue.State) (*config.Config, queue.Filter, error) {
	cfg, _, err := a.load(0)
	if err != nil {
		return nil, queue.Filter{}, err
	}
	useOwnStateIfNeeded(cfg, false)
	filter, err := s.filter(cfg, ids, defaults...)
	return cfg, filter, err
}

// eachRecord calls each for the frames that a filter selects, until interrupted.
func eachRecord(
	command *cobra.Command, cfg *config.Config, filter queue.Filter, each func(*queue.Record) error,
) (count int, err error) {
	err = withQueue(cfg, func(q *queue.Queue) error {
		for record, err := range q.List(filter) {
			if err := errors.Join(err, command.Context().Err()); err != nil {
				return err
			}
			if err := each(&record); err != nil {
				return err
			}
			count++
		}
		return nil
	})
	return count, err
}

// selectIDs returns the IDs that a filter selects now, so that frames which arrive
// while a person thinks are left alone, and a count of them by kind.
func selectIDs(
	command *cobra.Command, cfg *config.Config, filter queue.Filter, kind func(*queue.Record) string,
) (ids []int64, kinds string, err error) {
	const most = 8
	counts := map[string]int{}
	_, err = eachRecord(command, cfg, filter, func(record *queue.Record) error {
		ids = append(ids, record.ID)
		counts[kind(record)]++
		return nil
	})
	var parts []string
	for _, kind := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%d %s", counts[kind], kind))
	}
	if len(parts) > most {
		parts = append(parts[:most], "and more")
	}
	return ids, strings.Join(parts, ", "), err
}

// inBatches narrows a filter to surveyed IDs, some thousands at a time, and adds up
// the frames that work changed.
func inBatches(
	cfg *config.Config, filter queue.Filter, ids []int64, work func(*queue.Queue, queue.Filter) (int, error),
) (frames int, err error) {
	err = withQueue(cfg, func(q *queue.Queue) error {
		for filter.IDs = range slices.Chunk(ids, 2000) {
			n, err := work(q, filter)
			if frames += n; err != nil {
				return err
			}
		}
		return nil
	})
	return frames, err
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
