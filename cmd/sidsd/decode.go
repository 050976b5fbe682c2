package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/replay/inputs"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/textfile"
	"github.com/sidsd/sidsd/internal/telemetry/decode"
	"github.com/sidsd/sidsd/internal/telemetry/plot"
	"github.com/sidsd/sidsd/internal/telemetry/wod"
)

type decodeFlags struct {
	hex, fields                         []string
	plot, files, calibration, satellite string
	decoder                             string
	options                             inputs.Options
	csv, force                          bool
}

func (a *app) decodeCommand() *cobra.Command {
	var f decodeFlags
	command := a.jsonFlag(&cobra.Command{
		Use:   "decode [FILE...]",
		Short: "Show the telemetry in captures, whole-orbit data files or hex",
		Long: `Show the telemetry in captures, whole-orbit data files or hex.

It takes files, folders, or - for standard input, and finds the form of each from
its content. It needs no config and forwards nothing. A frame of unknown kind is
shown as hex. The exit status is 1 if a frame or a file was short, damaged or unreadable.

--decoder reads every frame by a Kaitai Struct definition. With a config, each frame
is identified as by "sidsd replay", and gets its satellite's definition.`,
		Example: `  sidsd decode pass.kss
  sidsd decode pass.kss --decoder mysat.ksy
  sidsd decode --hex "88 88 60 AA AE 8A 60 88 A0 60 AA AE 8E E1 03 F0 68 69"
  sidsd decode captures/ --fields batt_a_mv,batt_a_temp_c --plot battery.svg`,
		RunE: func(command *cobra.Command, paths []string) error { return a.decode(command.Context(), &f, paths) },
	})
	flags := command.Flags()
	flags.StringArrayVar(&f.hex, "hex", nil,
		"decode these `BYTES`: a frame, KISS, or a whole-orbit file; may be repeated")
	flags.StringVar(&f.decoder, "decoder", "", "decode every frame by the Kaitai Struct definition in `FILE`")
	flags.BoolVar(&f.csv, "csv", false, "print a table with a row for each report and a column for each field")
	listVar(flags, &f.fields, "fields", "show only the fields of these `KEYS`, as --json and --csv name them")
	flags.StringVar(&f.plot, "plot", "", "draw the fields over time in this SVG `FILE`")
	flags.BoolVar(&f.force, "force", false, "let --plot replace a file that is not one of sidsd's plots")
	flags.StringVar(&f.files, "files", "", "save Foresail's complete downlinked files in this `FOLDER`")
	flags.StringVar(&f.calibration, "calibration", "", "convert whole-orbit channels with the coefficients in `FILE`")
	flags.StringVar(&f.satellite, "satellite", "",
		"the `NAME` of the satellite whose UoSAT-3 whole-orbit file this is or, with a config, whose frames these are")
	captureFlags(flags, &f.options)
	return command
}

func (f *decodeFlags) job() (*decode.Job, error) {
	job := &decode.Job{Satellite: f.satellite, Options: f.options}
	for _, text := range f.hex {
		data, err := decode.ParseHex(text)
		if err != nil {
			return nil, usagef("--hex: %w", err)
		}
		job.Hex = append(job.Hex, data)
	}
	var keys []string
	for _, key := range f.fields {
		if !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	f.fields = keys
	if f.calibration != "" {
		text, err := textfile.ReadFile(f.calibration, wod.MaxCalibration)
		if err != nil {
			return nil, usagef("--calibration: %w; check the name", err)
		}
		if job.Calibration, err = wod.ParseCalibration(text); err != nil {
			return nil, usagef("%s: %w", f.calibration, err)
		}
	}
	return job, nil
}

// survey is a first reading, for what must be known before anything is printed.
// It draws the plot, and returns the keys to show.
func (f *decodeFlags) survey(ctx context.Context, job *decode.Job) ([]string, error) {
	var keys decode.Keys
	chart := decode.Chart{Fields: f.fields}
	summary, err := job.Read(ctx, func(entry *decode.Entry) error {
		if keys.Add(entry); f.plot != "" {
			chart.Add(entry)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	refuse := func(flag string, err error) error {
		if len(summary.Problems) > 0 { // An unread file is the likelier cause.
			return errors.New(strings.Join(append(summary.Problems, flag+": "+err.Error()), "\n"))
		}
		return usagef("%s: %w", flag, err)
	}
	if err := keys.Check(f.fields); err != nil {
		return nil, refuse("--fields", err)
	}
	if f.plot != "" {
		drawing, err := chart.Plot()
		if err != nil {
			return nil, refuse("--plot", err)
		}
		if err := writeFile(f.plot, f.force || plot.IsPlot(f.plot), drawing.WriteSVG); err != nil {
			return nil, err
		}
		advise("Drew %s in %s, by %s.", display.Count(len(drawing.Series), "field"), f.plot, drawing.Clock)
		if chart.Untimed > 0 {
			advise("The plot leaves out %s with no time.", display.Count(chart.Untimed, "value"))
		}
	}
	if len(f.fields) > 0 {
		return f.fields, nil
	}
	return keys.All, nil
}

func (a *app) decode(ctx context.Context, f *decodeFlags, paths []string) error {
	switch {
	case len(paths)+len(f.hex) == 0:
		return usagef("give a file to decode, - for standard input, or --hex BYTES")
	case f.csv && a.json:
		return usagef("give either --csv or --json")
	}
	job, err := f.job()
	if err != nil {
		return err
	}
	done, err := a.chooseDecoders(ctx, f, job)
	if err != nil {
		return err
	}
	defer done()
	var clean func()
	job.Inputs, clean = inputs.Expand(ctx, paths, os.Stdin)
	defer clean()
	var keys []string
	if f.csv || f.plot != "" || len(f.fields) > 0 {
		if keys, err = f.survey(ctx, job); err != nil {
			return err
		}
	}
	writer := decode.NewText(a.out)
	if f.csv {
		writer = decode.NewCSV(a.out, keys)
	} else if a.json {
		writer = decode.NewJSON(a.out)
	}
	summary, err := job.Read(ctx, func(entry *decode.Entry) error {
		if !entry.Pick(f.fields) {
			return nil
		}
		return writer.Write(entry)
	})
	if err != nil {
		return cmp.Or(err, writer.Finish(nil))
	}
	files := summary.Files(f.files)
	if err := writer.Finish(files); err != nil {
		return err
	}
	return f.conclude(summary, files)
}

func (f *decodeFlags) conclude(summary *decode.Summary, files []decode.File) error {
	failed := summary.Failed > 0
	for _, file := range files {
		if failed = failed || file.Error != ""; f.csv {
			advise("%s", file)
		}
	}
	if f.files != "" && len(files) == 0 {
		advise("These frames hold no downlinked files.")
	}
	for _, note := range summary.Notes {
		advise("%s", note)
	}
	advise("%s", summary)
	switch {
	case len(summary.Problems) > 0:
		return errors.New(strings.Join(summary.Problems, "\n"))
	case failed:
		return exitStatus(exitFailed)
	}
	return nil
}
