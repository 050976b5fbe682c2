package main

import (
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/passes"
)

func (a *app) scheduleCommand() *cobra.Command {
	var query passQuery
	command := &cobra.Command{
		Use:     "schedule",
		Short:   "Show which satellite each source will follow, when, and why",
		Example: "  sidsd schedule --hours 3",
		Args:    cobra.NoArgs,
		RunE:    func(command *cobra.Command, _ []string) error { return a.schedule(command.Context(), &query) },
	}
	query.windowFlags(command.Flags())
	return a.jsonFlag(command)
}

func (a *app) schedule(ctx context.Context, query *passQuery) error {
	if err := query.check(); err != nil {
		return err
	}
	cfg, _, err := a.load(config.NeedStation | config.NeedSatellites)
	if err != nil {
		return err
	}
	if len(passes.Groups(cfg)) == 0 {
		return usagef(`no source in %s follows the passes; give one "follow", as docs/following.md shows`, cfg.Path)
	}
	c := updateElements(ctx, updateLists(ctx, cfg))
	start, length := query.window()
	learnt, err := folderOf(cfg).Experience(c)
	if err != nil {
		advise("This schedule goes without what the station has learnt: %v", err)
	}
	entries := passes.Regards(learnt.Regard).Entries(ctx, c, start, start.Add(length))
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, problem := range passes.Unfollowed(c, start) {
		advise("%s", problem)
	}
	for _, source := range cfg.Sources {
		if source.Follow != nil && !slices.ContainsFunc(entries,
			func(e passes.Entry) bool { return e.Source == source.Name }) {
			advise("source %s: nothing to follow in the %g h from %s UTC; %s",
				source.Name, query.hours, start.UTC().Format(time.DateTime), passes.NothingToFollow)
		}
	}
	if control.IsPaused(cfg.StateDir) {
		advise("Following is %s.", status.PausedFollowing)
	}
	if len(entries) == 0 {
		return nil
	}
	return printList(a, entries, passes.WriteSchedule)
}
