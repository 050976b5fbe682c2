package main

import (
	"cmp"
	"errors"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/heard"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/statefile"
)

// heardCallsign leaves out an SSID, as reports do.
var heardCallsign = regexp.MustCompile(`^([A-Z0-9][A-Z0-9/-]{0,44}?)(-(\d|1[0-5]))?$`)

func (a *app) heardCommand() *cobra.Command {
	var address string
	since := durationFlag{Duration: 6 * time.Hour}
	command := &cobra.Command{
		Use:   "heard [CALLSIGN]",
		Short: "Ask PSK Reporter who has heard a callsign (default: the station's)",
		Long: `Ask PSK Reporter who has heard a callsign (default: the station's).

The service takes one question in five minutes. Within that time, the same
question gets the saved answer, and another is told how long to wait.`,
		Example: "  sidsd heard DP0UWG --url https://retrieve.pskreporter.info/query",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			cfg, err := config.Load(a.configPath, 0)
			if errors.Is(err, config.ErrNotFound) && a.configPath+os.Getenv("SIDSD_CONFIG") == "" {
				cfg, err = &config.Config{StateDir: config.UserStateDir()}, nil
			}
			if err != nil {
				return err
			}
			question, err := heardQuestion(cfg, args, address, since.Duration)
			if err != nil {
				return err
			}
			dir := cfg.StateDir
			if statefile.MkdirAll(dir) != nil || !statefile.Writable(dir) {
				dir = config.UserStateDir()
			}
			answer, err := heard.Ask(command.Context(), dir, question, systemClock.Now().Wall)
			if err != nil {
				return err
			}
			return a.printHeard(question, answer)
		},
	}
	command.Flags().StringVar(&address, "url", "", "ask at `URL` (default: heard.url in the config)")
	command.Flags().Var(&since, "since", "how far back to look, 24h at most")
	return a.jsonFlag(command)
}

func heardQuestion(
	cfg *config.Config, args []string, address string, since time.Duration,
) (q heard.Question, err error) {
	callsign := cfg.Station.Callsign
	if len(args) > 0 {
		callsign = args[0]
	}
	parts := heardCallsign.FindStringSubmatch(strings.ToUpper(strings.TrimSpace(callsign)))
	address = cmp.Or(address, cfg.Heard.URL)
	switch {
	case address == "":
		return q, usagef("there is no address to ask at; " +
			"give --url https://retrieve.pskreporter.info/query, or put it in the config as heard.url")
	case callsign == "":
		return q, usagef(`there is no callsign to ask about; give one, as in "sidsd heard DP0UWG"`)
	case parts == nil:
		return q, usagef(`%q is not a callsign; give one, as in "sidsd heard DP0UWG"`, callsign)
	case since < time.Second || since > heard.MaxSince:
		return q, usagef("--since cannot be %v; write a time from 1s to 24h, "+
			"which is as far back as PSK Reporter looks", since)
	}
	if _, err := config.ParseURL(address); err != nil {
		return q, usagef("--url %w", err)
	}
	return heard.Question{URL: address, Callsign: parts[1], Since: since}, nil
}

func (a *app) printHeard(question heard.Question, answer heard.Answer) error {
	if answer.Wait > 0 {
		advise("This is the saved answer; PSK Reporter can be asked again in %v.", answer.Wait)
	}
	if len(answer.Receptions) == 0 {
		advise("Nobody has reported %s in the last %s.", question.Callsign, display.Span(question.Since))
		return nil
	}
	if question.Cut(answer) {
		defer advise("PSK Reporter gives only the latest %d reports, so there may be more from earlier.",
			len(answer.Receptions))
	}
	return printList(a, answer.Receptions, heard.WriteTable)
}
