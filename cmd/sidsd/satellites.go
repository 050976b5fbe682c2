package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/internal/sky/directory"
)

func (a *app) satellitesCommand() *cobra.Command {
	var band string
	command := &cobra.Command{
		Use:     "satellites [WORD]",
		Short:   "Search the directory of satellites by name, id or callsign, and show which have a modem here",
		Example: "  sidsd satellites uwe\n  sidsd satellites --band 2m",
		RunE: func(command *cobra.Command, words []string) error {
			return a.listSatellites(command.Context(), strings.TrimSpace(strings.Join(words, " ")), band)
		},
	}
	command.Flags().Var(nameFlag{&band}, "band",
		"only those with a downlink in this `BAND`: 2m, 70cm, or a range like 435-438MHz")
	return a.jsonFlag(command)
}

func (a *app) listSatellites(ctx context.Context, word, bandName string) (err error) {
	var band config.Band
	if bandName != "" {
		if band, err = config.ParseBand(bandName); err != nil {
			return usagef("--band: %w", err)
		}
	}
	cfg, _, err := a.load(0)
	if err != nil {
		return err
	}
	if !cfg.Directory.Given() {
		return usagef(`%s names no list of satellites; `+
			`add one under directory.urls or directory.files, as "sidsd init" does`, cfg.Path)
	}
	c := updateLists(ctx, withOwnStateIfNeeded(cfg, true))
	listed, modems := c.Directory, modem.Installed(c.Config)
	if len(listed.Satellites) == 0 {
		return errors.New("the directory is empty, because no list could be read")
	}
	var views []directory.View
	for _, satellite := range listed.Search(word) {
		if view := satellite.View(); bandName == "" || slices.ContainsFunc(view.Downlinks, band.Holds) {
			view.Modem = modems.NameFor(c.WithID(satellite.NORAD), band)
			views = append(views, view)
		}
	}
	if len(views) == 0 && !a.json {
		return a.printResult(nil, "None of the directory's %d satellites fits.", len(listed.Satellites))
	}
	return printList(a, views, directory.WriteTable)
}
