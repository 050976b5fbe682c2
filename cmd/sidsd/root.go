package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/platform"
	"github.com/sidsd/sidsd/internal/support/version"
)

// systemClock is a variable so that tests can run the program on a wrong clock.
var systemClock clock.System = clock.Host{}

// app is what all commands share.
type app struct {
	configPath string
	json       bool
	out        io.Writer       // results; logs and advice go to standard error
	logBuffer  *logging.Buffer // nil until the command has a log
}

func (a *app) rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "sidsd",
		Short: "Forward the satellite frames that your station hears to their operators",
		Long: `sidsd hears frames through a dongle or a TNC, works out which satellite sent
them, and forwards them by SiDS, through a queue on disk.

Try "sidsd demo" first: it needs no config, radio or network.`,
		Version:       version.Number,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().StringVarP(&a.configPath, "config", "c", "",
		"read the config from `FILE` (default: "+platform.Pick(
			"./config.yaml, ~/.config/sidsd/config.yaml or /etc/sidsd/config.yaml",
			`.\config.yaml or %AppData%\sidsd\config.yaml`,
			"./config.yaml, ~/Library/Application Support/sidsd/config.yaml or /etc/sidsd/config.yaml")+")")
	root.AddCommand(
		a.demoCommand(), a.initCommand(), a.checkCommand(), a.runCommand(), a.statusCommand(), a.pageCommand(),
		a.queueCommand(),
		a.satellitesCommand(), a.passesCommand(), a.scheduleCommand(), a.followCommand(), a.alertsCommand(),
		a.replayCommand(), a.exportCommand(), a.decodeCommand(), a.heardCommand(), a.identifyCommand(),
		a.serveCommand(), a.reportCommand(), a.versionCommand(), a.manualCommand(),
	)
	root.SetVersionTemplate(versionLine() + "\n")
	tightenBuiltIns(root)
	readNumbersAsTyped(root)
	root.SetFlagErrorFunc(explainFlagError)
	return root
}

// tightenBuiltIns makes cobra's own commands treat an unknown word as a mistake,
// where they would print help and succeed.
func tightenBuiltIns(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, command := range root.Commands() {
		switch command.Name() {
		case "help":
			command.Args = func(_ *cobra.Command, words []string) error {
				topic, rest, err := root.Find(words)
				return cmp.Or(err, cobra.NoArgs(topic, rest))
			}
		case "completion":
			command.RunE = func(*cobra.Command, []string) error {
				return usagef("say which shell: sidsd completion bash, zsh, fish or powershell")
			}
		}
	}
}

// execute runs a command line. An error that comes before the command itself
// starts is cobra's, about flags or arguments.
func execute(ctx context.Context, args []string) error {
	a := &app{out: os.Stdout}
	root, started := a.rootCommand(), false
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)
	// Printing the error would wait for the log's reader too.
	if a.logBuffer != nil && !a.logBuffer.Close() && err != nil {
		return exitStatusOf(err)
	}
	if err != nil && !started {
		if command.Name() == "help" {
			command = root
		}
		return usagef("%w\nsee \"%s --help\"", err, command.CommandPath())
	}
	return err
}

func (a *app) jsonFlag(command *cobra.Command) *cobra.Command {
	command.Flags().BoolVar(&a.json, "json", false, "print one JSON object a line")
	return command
}

// printJSON writes one line.
func (a *app) printJSON(value any) error { return escape.JSONLines(a.out).Encode(value) }

// printList writes a command's results, a line of JSON each or as a table.
func printList[T any](a *app, values []T, table func(io.Writer, []T) error) error {
	if !a.json {
		return table(a.out, values)
	}
	for _, value := range values {
		if err := a.printJSON(value); err != nil {
			return err
		}
	}
	return nil
}

// printResult writes a command's outcome, as a sentence or as JSON.
func (a *app) printResult(value any, format string, args ...any) error {
	if a.json {
		return a.printJSON(value)
	}
	_, err := fmt.Fprintf(a.out, format+"\n", args...)
	return err
}

// advise tells the person something that is not part of the result.
func advise(format string, args ...any) {
	fmt.Fprintln(os.Stderr, escape.Printable(fmt.Sprintf(format, args...), 2000))
}

func (a *app) load(needs config.Section) (*config.Config, *zap.Logger, error) {
	cfg, err := config.Load(a.configPath, needs)
	if err != nil {
		return nil, nil, err
	}
	return cfg, a.newLog(cfg.Log), nil
}

// newLog returns the command's log, which never waits for its reader. Even a
// short command may hold a lock or a transaction that the daemon needs.
func (a *app) newLog(settings config.Log) *zap.Logger {
	if a.logBuffer == nil {
		a.logBuffer = logging.NewBuffer(os.Stderr)
	}
	return logging.New(a.logBuffer, logging.Settings(settings))
}
