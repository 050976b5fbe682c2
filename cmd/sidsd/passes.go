package main

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/track"
)

// A passQuery is what the command line asks for.
type passQuery struct {
	satellites   []string
	start        timeFlag
	hours        float64
	minElevation float64
}

func (a *app) passesCommand() *cobra.Command {
	var query passQuery
	var past pastQuery
	command := &cobra.Command{
		Use:   "passes [SATELLITE...]",
		Short: "List the coming passes of all satellites or of those named, or what came of the past ones",
		Example: `  sidsd passes
  sidsd passes UWE-3 --hours 72 --min-elevation 10
  sidsd passes --past --outcome missed`,
		RunE: func(command *cobra.Command, args []string) error {
			query.satellites = append(query.satellites, args...)
			switch err := past.check(command.Flags(), &query); {
			case err != nil:
				return err
			case past.skyMap:
				return a.printSkyMaps(&past)
			case past.wanted:
				return a.listPast(command.Context(), &query, &past)
			}
			return a.listPasses(command.Context(), &query)
		},
	}
	flags := command.Flags()
	listVar(flags, &query.satellites, "satellite", "only this satellite (`NAME_OR_ID`)")
	query.windowFlags(flags)
	flags.Float64Var(&query.minElevation, "min-elevation", 0, "only passes whose peak reaches so many `DEGREES`")
	past.addFlags(flags)
	return a.jsonFlag(command)
}

func (q *passQuery) windowFlags(flags *pflag.FlagSet) {
	q.start.absolute = true // Here "2h" would be read as two hours ahead.
	flags.Var(&q.start, "start", "begin at this time, in UTC (default: now)")
	flags.Float64Var(&q.hours, "hours", 24, "look `N` hours ahead")
}

// window fixes the start, if none was given.
func (q *passQuery) window() (start time.Time, length time.Duration) {
	if q.start.IsZero() {
		q.start.Time = systemClock.Now().Wall
	}
	return q.start.Time, time.Duration(q.hours * float64(time.Hour))
}

func (a *app) listPasses(ctx context.Context, query *passQuery) error {
	if err := query.check(); err != nil {
		return err
	}
	needs := config.NeedStation
	if len(query.satellites) == 0 {
		needs |= config.NeedSatellites
	}
	cfg, _, err := a.load(needs)
	if err != nil {
		return err
	}
	start, length := query.window()
	c, satellites, err := satellitesAndObjects(ctx, updateLists(ctx, cfg), query.satellites, start)
	if err != nil {
		return err
	}

	var all []passes.View
	search := passes.Search{
		Start: start, Length: length,
		MinElevation: track.Degrees(query.minElevation), FollowToLOS: !a.json,
	}
	computed := false
	for _, satellite := range satellites {
		if err := ctx.Err(); err != nil {
			return err
		}
		found, err := search.Find(c, satellite)
		// Most of the directory has long re-entered.
		if err != nil && (len(query.satellites) > 0 || !satellite.Discovered) {
			advise("%s: %v%s", satellite.Name, err, elementsAdvice(err))
		}
		computed = computed || err == nil || len(found) > 0
		all = append(all, found...)
	}
	if !computed {
		if cfg.Discover && len(query.satellites) == 0 {
			advise("%s", catalog.NoElements)
		}
		return exitStatus(exitFailed)
	}
	return a.printPasses(all, query)
}

func (q *passQuery) check() error {
	if limit := elements.MaxAge.Hours(); q.hours <= 0 || q.hours > limit {
		return usagef("--hours %g: give more than 0 and at most %g; elements do not predict further", q.hours, limit)
	}
	return q.checkElevation()
}

func (q *passQuery) checkElevation() error {
	if q.minElevation < 0 || q.minElevation > 90 {
		return usagef("--min-elevation %g: give degrees from 0 to 90", q.minElevation)
	}
	return nil
}

// namedSatellites returns each named satellite once, or all if none is named.
func namedSatellites(c *catalog.Catalog, names []string) (satellites []*catalog.Satellite, _ error) {
	if len(names) == 0 {
		return slices.Concat(c.Configured, c.Discoverable()), nil
	}
	for _, name := range names {
		satellite, err := c.Find(name)
		if err != nil {
			return nil, usageError{err}
		}
		if !slices.Contains(satellites, satellite) {
			satellites = append(satellites, satellite)
		}
	}
	return satellites, nil
}

func elementsAdvice(err error) string {
	switch {
	case errors.Is(err, elements.ErrMissing):
		return "; check its norad id, and that elements.urls or elements.files has a source that lists it"
	case errors.Is(err, elements.ErrStale):
		return "; check the date, and that elements.urls or elements.files has a source that is up to date"
	}
	return ""
}

func (a *app) printPasses(all []passes.View, query *passQuery) error {
	begins := func(pass passes.View) time.Time {
		if pass.AOS == nil {
			return query.start.Time
		}
		return pass.AOS.Time
	}
	slices.SortStableFunc(all, func(p, q passes.View) int { return begins(p).Compare(begins(q)) })
	if len(all) == 0 && !a.json {
		return a.printResult(nil, "No pass reaches %g° in the %g h from %s UTC.",
			query.minElevation, query.hours, query.start.UTC().Format(time.DateTime))
	}
	return printList(a, all, func(out io.Writer, all []passes.View) error {
		return passes.WriteTable(out, all, time.Local)
	})
}
