package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/replay"
	"github.com/sidsd/sidsd/internal/support/escape"
)

// firstFiles shortens what is said of files, of which an archive may have thousands.
func firstFiles(lines []string) []string {
	const most = 40
	if len(lines) <= most+1 {
		return lines
	}
	return append(slices.Clone(lines[:most]), fmt.Sprintf("and %d more files", len(lines)-most))
}

// refusals returns nil if no file was refused.
func refusals(s *replay.Summary) error {
	if len(s.Refused) == 0 {
		return nil
	}
	return errors.New(strings.Join(firstFiles(s.Refused), "\n"))
}

func (a *app) summarise(r *replay.Replay) (err error) {
	if counts := r.Summary.Counts(r.DryRun); r.DryRun && a.json {
		advise("%s", counts) // The JSON of a dry run is its frames.
	} else {
		err = a.printResult(r.Summary, "%s", counts)
	}
	for _, line := range r.Summary.Advice(r.DryRun) {
		advise("%s", line)
	}
	return err
}

// showSenders ends a dry run with what it would not send, and the command that would.
func showSenders(r *replay.Replay, table *replay.SenderTable) error {
	fmt.Fprintln(os.Stderr)
	if err := table.Print(os.Stderr); err != nil {
		return err
	}
	senders, needsZone := table.Remedy(r.Senders)
	if senders == nil && !needsZone {
		if r.Summary.Held > 0 {
			advise("If you know whose the held frames are, add --sender CALLSIGN=SATELLITE, " +
				"or replay a file of one satellite alone with --satellite.")
		}
		return nil
	}
	var flags []string
	fmt.Fprintln(os.Stderr)
	if needsZone {
		flags = append(flags, "--zone ZONE")
		advise("For ZONE, write the zone of the computer that saved the files, such as UTC or Europe/Berlin.")
	}
	for _, sender := range senders {
		flags = append(flags, "--sender "+sender)
	}
	if senders != nil {
		advise("Take out any --sender that may be a station on the ground. " +
			"--elements FILE, of those dates, can show that.")
	}
	advise("To send them:")
	_, err := fmt.Fprintf(os.Stderr, "  %s\n", sendingCommand(os.Args[1:], flags))
	return err
}

// sendingCommand is a dry run's command line without --dry-run, and with more flags.
func sendingCommand(args, flags []string) string {
	words := []string{"sidsd"}
	if os.Getenv("SUDO_USER") != "" {
		words = []string{"sudo", "sidsd"}
	}
	for _, arg := range args {
		if name, _, _ := strings.Cut(arg, "="); name != "--dry-run" {
			words = append(words, escape.ShellWord(arg))
		}
		if arg == "replay" {
			words, flags = append(words, flags...), nil
		}
	}
	return strings.Join(words, " ")
}
