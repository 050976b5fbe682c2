package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/bugreport"
	"github.com/sidsd/sidsd/internal/config"
)

const aboutReport = `It has the versions of sidsd, the system and the modems, the config, the status,
the last 100 passes and the last 500 lines of the log. Keys, passwords, commands'
arguments, alerts' addresses and your position are left out. Your callsign stays,
and the passes show roughly where you are.

Nothing is sent. Read the file, then attach it to a new issue, with what you did
and what you expected: https://github.com/sidsd/sidsd/issues`

func (a *app) reportCommand() *cobra.Command {
	var output, logFile string
	command := &cobra.Command{
		Use:   "report",
		Short: "Write one file for a bug report, with no secret and no exact position",
		Long:  "Write one file for a bug report, whether or not the daemon runs or the config loads.\n\n" + aboutReport,
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			report := bugreport.Make(command.Context(), bugreport.Options{
				Version: versionLine(), ConfigPath: a.configPath, Needs: daemonNeeds | config.NeedDestinations,
				LogFile: logFile, Clock: systemClock,
			})
			if err := command.Context().Err(); err != nil {
				return err
			}
			for _, gap := range report.Gaps {
				advise("Missing from the report: %s", gap)
			}
			switch output {
			case "-":
				_, err := io.WriteString(a.out, report.Text)
				return err
			case "":
				output = systemClock.Now().Wall.UTC().Format("sidsd-report-20060102-150405.txt")
			}
			if err := writeNewFile(output, report.Text); err != nil {
				return fmt.Errorf("%w; name another file with --output", err)
			}
			return a.printResult(nil, "Wrote %s\n\n%s", output, aboutReport)
		},
	}
	command.Flags().StringVarP(&output, "output", "o", "",
		"write a new `FILE`, or - for standard output (default: sidsd-report-TIME.txt)")
	command.Flags().StringVar(&logFile, "log", "", "take the log from `FILE`, and not from the service's journal")
	return command
}

// writeNewFile replaces nothing. All may read the file, so that a user can send what sudo wrote.
func writeNewFile(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	return errors.Join(err, file.Close())
}
