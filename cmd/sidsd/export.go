package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/replay/export"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/statefile"
)

type exportJob struct {
	selection
	format, output string
	force          bool
}

func (a *app) exportCommand() *cobra.Command {
	var job exportJob
	command := job.addFlags(a.jsonFlag(&cobra.Command{
		Use:   "export [ID...]",
		Short: "Write stored frames as KISS, SatNOGS-style text, CSV or JSON Lines",
		Example: `  sidsd export --satellite UWE-3 --since 7d --output uwe-3.kss
  sidsd export --state held --format csv`,
		RunE: func(command *cobra.Command, ids []string) error { return a.export(command, &job, ids) },
	}))
	flags := command.Flags()
	flags.StringVar(&job.format, "format", "",
		"the `FORMAT`: kiss, satnogs, csv or jsonl (default: by the output's extension, else csv)")
	flags.StringVarP(&job.output, "output", "o", "", "write to `FILE` in place of standard output")
	flags.BoolVar(&job.force, "force", false, "replace the output file if it exists")
	return command
}

func (job *exportJob) chooseFormat(asJSON bool) (export.Format, error) {
	if asJSON {
		job.format = cmp.Or(job.format, string(export.JSONL))
	}
	if job.format != "" {
		return export.ParseFormat(job.format)
	}
	extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(job.output), "."))
	if slices.Contains([]string{"xlsx", "xls", "ods", "gz", "zip"}, extension) {
		return "", fmt.Errorf("sidsd writes no .%s files; name it .csv, which spreadsheets open", extension)
	}
	format, _ := export.ParseFormat(extension) // Any other extension will do.
	return cmp.Or(format, export.CSV), nil
}

func (a *app) export(command *cobra.Command, job *exportJob, ids []string) error {
	format, err := job.chooseFormat(a.json)
	if err != nil {
		return usageError{err}
	}
	if a.json && format != export.JSONL {
		return usagef("give either --format %s or --json", format)
	}
	toStdout := job.output == "" || job.output == "-"
	if format == export.KISS && toStdout && isTerminal(os.Stdout) {
		return usagef("KISS is binary and would garble the terminal; give --output FILE")
	}
	folder, frames, err := a.selected(&job.selection, ids)
	if err != nil {
		return err
	}
	var writer *export.Writer
	var count int
	write := func(out io.Writer) (err error) {
		writer = export.NewWriter(out, format)
		err = control.EachFrame(command.Context(), folder, frames, func(record *queue.Record) error {
			count++
			return writer.Write(record)
		})
		return cmp.Or(err, writer.Flush())
	}
	if toStdout {
		err = write(a.out)
	} else {
		err = writeFile(job.output, job.force, write)
	}
	if err != nil {
		return err
	}
	if format == export.SatNOGS {
		count -= writer.Untimed
	}
	advise("Exported %s.", display.Count(count, "frame"))
	if writer.Untimed > 0 {
		advise("%s held for the clock, with a time in doubt: kiss has those without a timestamp, "+
			"and satnogs leaves them out.", display.Count(writer.Untimed, "frame"))
	}
	if writer.Implausible > 0 {
		advise("%d of them are held as implausible, which only csv and jsonl can say; "+
			"a replay into another state folder may send them.", writer.Implausible)
	}
	if writer.Approximate > 0 {
		advise("%d of them have approximate times, which only csv and jsonl can say.", writer.Approximate)
	}
	return nil
}

// writeFile leaves no half-written file, and replaces none unasked.
func writeFile(path string, force bool, write func(io.Writer) error) error {
	info, err := os.Lstat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return usagef("%s is not a plain file; choose another name", path)
	case !force:
		return usagef("%s exists; give --force to replace it", path)
	}
	partial := fmt.Sprintf("%s.%d.partial", path, os.Getpid())
	file, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w; check its folder", path, errors.Unwrap(err))
	}
	defer os.Remove(partial)
	if err := cmp.Or(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return statefile.Rename(partial, path)
}
