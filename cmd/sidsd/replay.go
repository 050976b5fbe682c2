package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio/iq"
	"github.com/sidsd/sidsd/internal/replay"
	"github.com/sidsd/sidsd/internal/replay/inputs"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/sky/elements"
)

type replayFlags struct {
	satellite, source        string
	to, senders, elements    []string
	start                    startFlag
	options                  inputs.Options
	recording                iq.Given
	interval                 durationFlag
	dryRun, asMine, onlyMine bool
}

func (a *app) replayCommand() *cobra.Command {
	// A start that moved with each run would make a repeated command send everything again.
	f := replayFlags{
		start: startFlag{timeFlag: timeFlag{absolute: true}}, interval: durationFlag{Duration: time.Second},
	}
	command := a.jsonFlag(&cobra.Command{
		Use:   "replay FILE...",
		Short: "Forward captures (files, folders, archives, or - for standard input), then exit",
		Long: `Forward captures (files, folders, archives, or - for standard input), then exit.

The form of each file is found from its content. ZIP and tar files are read in place,
and old.zip/pass.kss names one file in one. --dry-run ends with what is held,
by sender, and the command that would send it.

A recording of an SDR (SigMF, or an IQ WAV file of SDR++ or SDR#) is given to the
installed modems, with a channel for each satellite that was up.

Nothing is ever sent twice, so after Ctrl-C or a failure, repeat the command. The
exit status is 3 if frames are still waiting, rejected or held.`,
		Example: `  sidsd replay --dry-run pass.kss
  sidsd replay --zone Europe/Berlin packet_log.csv
  sidsd replay --start "2026-05-01 10:21" --satellite UWE-3 no-times.kss
  sidsd replay --sender DP0UWG=UWE-3 old-passes.zip`,
		RunE: func(command *cobra.Command, paths []string) error { return a.replay(command.Context(), &f, paths) },
	})
	flags := command.Flags()
	flags.BoolVar(&f.dryRun, "dry-run", false, "show what would be sent where; write and send nothing")
	flags.Var(nameFlag{&f.satellite}, "satellite", "take every frame to be from this satellite (`NAME_OR_ID`)")
	listVar(flags, &f.senders, "sender",
		"confirm whose a callsign is, as `CALLSIGN=SATELLITE`, where no elements show it")
	flags.StringArrayVar(&f.elements, "elements", nil,
		"also use the orbital elements in this `FILE`, of any dates; may be repeated")
	flags.Var(nameFlag{&f.source}, "source",
		"take the frames as heard on the source of this `NAME`, for its band and a match on it")
	listVar(flags, &f.to, "to", "send only to the destinations of these `NAMES`")
	flags.Var(&f.start, "start", "for files with no times: when the first frame was heard, in UTC or --zone")
	flags.Var(&f.interval, "interval", "for files with no times: how far apart the frames are")
	flags.BoolVar(&f.asMine, "as-mine", false,
		"send SatNOGS exports and other stations' rows under your callsign: you heard them yourself")
	flags.BoolVar(&f.onlyMine, "only-mine", false,
		"send just the rows that name your station, from a SatNOGS export too")
	flags.Func("frequency", "for a recording of an SDR: the `FREQUENCY` of its centre", func(text string) (err error) {
		f.recording.Frequency, err = config.ParseFrequency(text)
		return err
	})
	flags.Float64Var(&f.recording.Rate, "rate", 0, "for a recording of an SDR: its `SAMPLES` a second")
	captureFlags(flags, &f.options)
	return command
}

func (f *replayFlags) newReplay(c *catalog.Catalog) (r *replay.Replay, err error) {
	cfg := c.Config
	r = &replay.Replay{
		Source: f.source, DryRun: f.dryRun, Options: f.options,
		Now: systemClock.Now().Wall, Interval: f.interval.Duration,
	}
	if r.Start, err = f.start.in(f.options.Zone); err != nil {
		return nil, usagef("--start: %w", err)
	}
	switch {
	case f.satellite != "" && f.senders != nil:
		return nil, usagef("give either --satellite, for all frames, or --sender")
	case f.asMine && f.onlyMine:
		return nil, usagef("give either --as-mine or --only-mine")
	case f.asMine:
		r.Ownership = replay.AllMine
	case f.onlyMine:
		r.Ownership = replay.OnlyNamedMine
	}
	if err := checkSource(cfg, f.source); err != nil {
		return nil, err
	}
	for _, name := range f.to {
		if _, err := cfg.Destination(name); err != nil {
			return nil, usagef("--to: %w", err)
		}
	}
	for _, destination := range cfg.Destinations {
		if f.to == nil || slices.ContainsFunc(f.to,
			func(name string) bool { return destinationName(cfg, name) == destination.Name }) {
			r.To = append(r.To, destination.Name)
		}
	}
	if err := r.CheckStart(); err != nil {
		return nil, usageError{err}
	}
	if r.Senders, err = replay.ParseSenders(c, f.senders); err != nil {
		return nil, usagef("--sender: %w", err)
	}
	r.Satellite, err = chosenSatellite(c, f.satellite)
	return r, err
}

// loadCatalog adds the files of --elements to the config's.
func (f *replayFlags) loadCatalog(cfg *config.Config) (*catalog.Catalog, error) {
	for _, path := range f.elements {
		if err := elements.CheckFile(path); err != nil {
			return nil, usagef("--elements: %w", err)
		}
	}
	withElements := *cfg
	withElements.Elements.Files = slices.Concat(cfg.Elements.Files, f.elements)
	return loadCatalog(&withElements, f.dryRun), nil
}

// checkSource refuses a name that is none of the config's. If it were a slip, the
// frames would be judged without their source's band and match.
func checkSource(cfg *config.Config, name string) error {
	var known []string
	for _, source := range cfg.Sources {
		known = append(known, source.Name)
	}
	for _, satellite := range cfg.Satellites {
		if source := satellite.Match.Source; source != "" && !slices.Contains(known, source) {
			known = append(known, source)
		}
	}
	if name == "" || known == nil ||
		slices.ContainsFunc(known, func(k string) bool { return strings.EqualFold(k, name) }) {
		return nil
	}
	return usagef("--source: the config has no source %q; it has %s", name, strings.Join(known, ", "))
}

func (a *app) replay(ctx context.Context, f *replayFlags, paths []string) error {
	if len(paths) == 0 {
		return usagef("give a file to replay, a folder, or - for standard input")
	}
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return usagef("standard input can be read only once; give - once")
	}
	cfg, log, err := a.load(config.NeedStation | config.NeedSatellites)
	if err != nil {
		return err
	}
	cfg = withOwnStateIfNeeded(cfg, true)
	c, err := f.loadCatalog(cfg)
	if err != nil {
		return err
	}
	r, err := f.newReplay(c)
	if err != nil {
		return err
	}
	files, clean := inputs.Expand(ctx, paths, os.Stdin)
	defer clean()
	// A stray word may be part of a flag's value, as in --start 2026-05-01 10:21.
	if err := inputs.CheckNamed(files); err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("%w\nnothing was sent", err))
	}
	r.Rules = &intake.Rules{Catalog: c} // The survey needs no elements, and should warn of none.
	r.Warn = func(note string) { advise("%s", note) }
	files, decoded, err := r.DecodeRecordings(ctx, files, f.recording, log, newProgress)
	if err != nil {
		return err
	}
	frames, err := r.Survey(ctx, files)
	if frames += decoded; err != nil {
		return err
	}
	if f.interval.given && r.Start.IsZero() && !r.UsesNames() && !r.LacksTimes() {
		return usagef("--interval counts from --start, so give that too")
	}
	for _, skipped := range firstFiles(r.Summary.Skipped) {
		advise("Skipped %s", skipped)
	}
	refused := refusals(&r.Summary)
	if frames == 0 && (!f.dryRun || !r.LacksTimes()) {
		return cmp.Or(refused, errors.New("none of these files is a capture"))
	}

	var done func()
	r.Rules, r.Warn, done = newRules(c, log, f.dryRun)
	r.DaemonState = func(name string) forward.State {
		report, err := control.NewClient(cfg.StateDir).Status(ctx)
		if err == nil && report.Destination(name) != nil {
			return report.Destination(name).State
		}
		return forward.StateIdle
	}
	preview := replay.Preview{Summary: &r.Summary, Rules: r.Rules}
	if f.dryRun {
		err = a.preview(ctx, r, &preview)
	} else {
		err = send(ctx, r, frames, log)
	}
	done()
	if err != nil {
		return errors.Join(refused, err)
	}
	err = a.summarise(r)
	if report(refused); err == nil && !preview.Held.Empty() {
		err = showSenders(r, &preview.Held)
	}
	switch {
	case err == nil && refused != nil:
		return exitStatus(exitFailed)
	case err == nil && !f.dryRun && r.Summary.Unfinished():
		return exitStatus(exitUnfinished)
	}
	return err
}

func (a *app) preview(ctx context.Context, r *replay.Replay, preview *replay.Preview) error {
	switch known, err := queue.OpenSnapshot(r.Rules.Config.StateDir); {
	case err == nil:
		defer known.Close()
		r.Known = known
	case !errors.Is(err, fs.ErrNotExist):
		advise("The queue cannot be read (%v), so frames that were already sent are not marked.", err)
	}
	out := bufio.NewWriter(a.out)
	show := (&app{out: out, json: a.json}).dryRunPrinter()
	err := r.Read(ctx, func(record queue.Record) error {
		outcome, repeat := preview.Outcome(&record)
		if repeat {
			return nil
		}
		return show(&record, outcome)
	})
	return cmp.Or(err, out.Flush(), r.AddLackingTimes(ctx, &preview.Held))
}

func send(ctx context.Context, r *replay.Replay, frames int, log *zap.Logger) error {
	q, err := queue.Open(r.Rules.Config.StateDir, queue.Options{OnRepair: adviseOfRepair})
	if err != nil {
		return err
	}
	if r.Known, err = queue.OpenSnapshot(r.Rules.Config.StateDir); err == nil {
		err = r.Send(ctx, q, frames, log, newProgress)
		r.Known.Close()
	}
	return errors.Join(err, q.Close())
}
