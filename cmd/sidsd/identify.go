package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/identify"
	"github.com/sidsd/sidsd/internal/replay/inputs"
	"github.com/sidsd/sidsd/internal/telemetry/plot"
)

type identifyFlags struct {
	candidates, satellites, sites []string
	since, until                  timeFlag
	plot                          string
	force                         bool
}

func (a *app) identifyCommand() *cobra.Command {
	var f identifyFlags
	command := &cobra.Command{
		Use:   "identify --candidates ELEMENTS [FILE...]",
		Short: "Say which of a launch's objects a satellite is, from the frequencies that it was heard on",
		Long: `Say which of a launch's objects a satellite is, from the frequencies that it was heard on.

They come from this station's frames of --satellite, or else from the files: stations' exports
as CSV or JSON Lines, or strf's .dat. Only frequencies that an SDR measured, or that were read
from a rig which something else tuned, are used. An object is named only if they rule out the rest.`,
		Example: `  sidsd identify --candidates launch.tle --satellite 99001 --plot fit.svg
  sidsd identify --candidates launch.tle dl0tst.csv g4abc.csv`,
		RunE: func(command *cobra.Command, files []string) error { return a.identify(command.Context(), &f, files) },
	}
	flags := command.Flags()
	flags.StringArrayVar(&f.candidates, "candidates", nil,
		"the objects that it may be, as a `FILE` of elements; may be repeated")
	listVar(flags, &f.satellites, "satellite", "use the frames of this satellite (`NAME_OR_ID`)")
	flags.Var(&f.since, "since",
		"only what was heard from then on: 2026-05-01T10:00:00Z, 2026-05-01, or 2d for two days ago")
	flags.Var(&f.until, "until", "only what was heard before then")
	flags.StringArrayVar(&f.sites, "site", nil,
		"where a site of strf's is, as `NUMBER=LATITUDE,LONGITUDE`; may be repeated (default: at the config's station)")
	flags.StringVar(&f.plot, "plot", "", "draw the points over the best curves in `FILE`, as SVG")
	flags.BoolVar(&f.force, "force", false, "let --plot replace a file that is not a plot")
	return a.jsonFlag(command)
}

func (a *app) identify(ctx context.Context, f *identifyFlags, files []string) error {
	switch {
	case len(f.candidates) == 0:
		return usagef("give --candidates and a file with the elements of the launch's objects")
	case len(files)+len(f.satellites) == 0:
		return usagef("give --satellite to use this station's frames of it, or name files of measurements")
	case !f.until.IsZero() && !f.until.After(f.since.Time):
		return usagef("--until must be after --since; a date alone is the start of that day")
	case f.plot != "" && !strings.EqualFold(filepath.Ext(f.plot), ".svg"):
		return usagef("--plot draws SVG; give a name that ends in .svg")
	}
	candidates, err := identify.ReadCandidates(f.candidates)
	if err != nil {
		return usagef("--candidates: %w", err)
	}
	gathered := &identify.Points{Since: f.since.Time, Until: f.until.Time}
	if len(files) > 0 {
		err = a.readPoints(ctx, gathered, f, files)
	} else {
		err = a.ownPoints(ctx, gathered, f)
	}
	if err != nil {
		return err
	}
	points, notes, err := gathered.List()
	if err != nil {
		return err
	}
	result, err := identify.Identify(ctx, points, candidates, a.json)
	if err != nil {
		return err
	}
	for _, note := range slices.Concat([]string{result.Summary()}, notes, result.Notes) {
		advise("%s", note)
	}
	if err := a.printFits(result, gathered.IDs()); err != nil || f.plot == "" {
		return err
	}
	return writeFile(f.plot, f.force || plot.IsPlot(f.plot), result.WriteSVG)
}

func (a *app) printFits(result *identify.Result, sentAs []int) error {
	if err := printList(a, result.Fits, identify.WriteTable); err != nil {
		return err
	}
	if a.json {
		advise("%s", result.Verdict)
		return nil
	}
	_, err := fmt.Fprint(a.out, "\n", result.Verdict, "\n", result.Advice(sentAs))
	return err
}

func (a *app) ownPoints(ctx context.Context, points *identify.Points, f *identifyFlags) error {
	for _, satellite := range f.satellites {
		folder, frames, err := a.selected(&selection{satellite: satellite, since: f.since, until: f.until}, nil)
		if err != nil {
			return err
		}
		if err := control.EachFrame(ctx, folder, frames, points.AddRecord); err != nil {
			return err
		}
	}
	return nil
}

func (a *app) readPoints(ctx context.Context, points *identify.Points, f *identifyFlags, files []string) error {
	sites, err := a.strfSites(f.sites)
	if err != nil {
		return err
	}
	points.Satellites = f.satellites
	found, clean := inputs.Expand(ctx, files, os.Stdin)
	defer clean()
	for _, input := range found {
		file, err := input.Open()
		if err == nil {
			err = cmp.Or(points.Read(file, sites), file.Close(), ctx.Err())
		}
		if err != nil {
			return fmt.Errorf("%s: %w", input.Name, err)
		}
	}
	return nil
}
