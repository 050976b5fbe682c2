package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/support/display"
)

type assignment struct {
	selection
	name        string
	offset      durationFlag
	dryRun, yes bool

	rules     *intake.Rules
	satellite *config.Satellite
	warn      func(error)
	result    struct {
		Assigned int `json:"assigned"`
		Held     int `json:"held"`
	}
	waitingForClock int
}

func (a *app) assignCommand() *cobra.Command {
	var job assignment
	command := a.jsonFlag(&cobra.Command{
		Use:   "assign [ID...]",
		Short: "Give held frames a satellite, or run the current rules over them again",
		Long: `Give held frames a satellite, or run the current rules over them again.

Frames that are held because of the clock are released only by --offset, which is
added to their times: --offset 0 if the times are right, --offset 3d2h if the
clock was that far behind. Try it with --dry-run first.`,
		RunE: func(command *cobra.Command, ids []string) error { return a.assign(command, &job, ids) },
	})
	job.addHeldFlags(command)
	flags := command.Flags()
	flags.Var(nameFlag{&job.name}, "satellite", "give the frames to this satellite (`NAME_OR_ID`), whatever the rules say")
	flags.Var(&job.offset, "offset", "release the frames held for the clock, with this added to their times")
	flags.BoolVar(&job.dryRun, "dry-run", false, "show what would happen, and change nothing")
	flags.BoolVarP(&job.yes, "yes", "y", false, "do not ask")
	return command
}

func (a *app) assign(command *cobra.Command, job *assignment, ids []string) (err error) {
	cfg, log, err := a.load(config.NeedSatellites)
	if err != nil {
		return err
	}
	useOwnStateIfNeeded(cfg, false)
	filter, err := job.filter(cfg, ids)
	if err != nil {
		return err
	}
	filter.States = []queue.State{queue.Held}
	if job.offset.given {
		if filter.Held = cmp.Or(filter.Held, queue.HoldClock); filter.Held != queue.HoldClock {
			return usagef("--offset is only for frames held for the clock")
		}
	}
	if job.satellite, err = chosenSatellite(cfg, job.name); err != nil {
		return err
	}
	var done func()
	job.rules, job.warn, done = newRules(cfg, log)
	defer done()

	if job.dryRun {
		show := a.dryRunPrinter()
		_, err := eachRecord(command, cfg, filter, func(record *queue.Record) error {
			job.label(record)
			return show(record, frameview.DryRunOutcome(record))
		})
		return err
	}
	boots := map[string]bool{}
	chosen, senders, err := survey(command, cfg, filter, func(record *queue.Record) string {
		boots[record.Stamp.Boot] = true
		return "from " + cmp.Or(frameview.Sender(record.Data), "no callsign")
	})
	switch {
	case err != nil:
		return err
	case job.offset.Duration != 0 && len(boots) > 1:
		return usagef(`these frames are from %d boots, whose clocks were wrong by different amounts; choose one with --boot, as "sidsd status" shows, or give IDs`, len(boots))
	case job.satellite != nil && len(chosen) > 0 && !job.yes && isTerminal(os.Stdin) &&
		!confirm(command, fmt.Sprintf("Send %s (%s) as %s?", display.Count(len(chosen), "held frame"), senders, job.satellite.Name)):
		return errors.New("nothing was assigned; answer y, or give --yes")
	}
	if err := inParts(cfg, filter, chosen, func(q *queue.Queue, part queue.Filter) error { return q.Relabel(part, job.label) }); err != nil {
		return err
	}
	err = a.printResult(job.result, "Assigned %s; %d still held.", display.Count(job.result.Assigned, "frame"), job.result.Held)
	if job.waitingForClock > 0 {
		advise("%s held for the clock: only --offset releases those, and --offset 0 keeps their times.", display.Count(job.waitingForClock, "frame"))
	}
	adviseIfResting(cfg, job.result.Assigned)
	return err
}

func (job *assignment) label(record *queue.Record) {
	switch {
	case record.Held != queue.HoldClock:
		job.warn(job.rules.Label(record, job.satellite))
	case job.offset.given:
		moved := *record
		moved.Time = moved.Time.Add(job.offset.Duration)
		job.warn(job.rules.LabelUnlessFuture(&moved, job.satellite, systemClock.Now().Wall))
		if moved.Held == queue.HoldClock { // Left as it was, so that another offset can be tried.
			job.warn(errors.New("with that offset some frames would be from the future, so they stay held"))
		} else {
			*record = moved
		}
	default:
		job.waitingForClock++
	}
	if record.Held == "" {
		job.result.Assigned++
	} else {
		job.result.Held++
	}
}
