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
	name                     string
	offset                   durationFlag
	arrivalTime, dryRun, yes bool

	rules   *intake.Rules
	choices intake.Assignment
	warn    func(string)
	result  struct {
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

Frames that are held because of the clock are released only with a time. --offset
is added to theirs: --offset 0 if it is right, --offset 3d2h if the clock was that
far behind. --arrival-time replaces a modem's timestamp. Both also work on
implausible frames, given by ID or with --held. Try it with --dry-run first.`,
		RunE: func(command *cobra.Command, ids []string) error { return a.assign(command, &job, ids) },
	})
	job.addHeldFlags(command)
	flags := command.Flags()
	flags.Var(nameFlag{&job.name}, "satellite",
		"give the frames to this satellite (`NAME_OR_ID`), whatever the rules say")
	flags.Var(&job.offset, "offset", "release the frames held for the clock, with this added to their times")
	flags.BoolVar(&job.arrivalTime, "arrival-time", false,
		"release frames with the time at which sidsd read them, in place of the modem's timestamp")
	flags.BoolVar(&job.dryRun, "dry-run", false, "show what would happen, and change nothing")
	yesFlag(command, &job.yes)
	return command
}

func (a *app) assign(command *cobra.Command, job *assignment, ids []string) (err error) {
	cfg, log, err := a.load(config.NeedSatellites)
	if err != nil {
		return err
	}
	useOwnStateIfNeeded(cfg, false)
	cfg = completeConfig(cfg, job.dryRun)
	filter, err := job.filter(cfg, ids)
	if err != nil {
		return err
	}
	filter.States = []queue.State{queue.Held}
	if err := job.chooseTime(&filter); err != nil {
		return err
	}
	if job.choices.Satellite, err = chosenSatellite(cfg, job.name); err != nil {
		return err
	}
	var done func()
	job.rules, job.warn, done = newRules(cfg, log, job.dryRun)
	defer done()
	if err := job.findNeighbours(command, cfg); err != nil {
		return err
	}

	if job.dryRun {
		show := a.dryRunPrinter()
		_, err := eachRecord(command, cfg, filter, func(record *queue.Record) error {
			job.label(record)
			return show(record, frameview.DryRunOutcome(record))
		})
		return err
	}
	boots := map[string]bool{}
	chosen, senders, err := selectIDs(command, cfg, filter, func(record *queue.Record) string {
		boots[record.Stamp.Boot] = true
		return "from " + cmp.Or(frameview.Sender(record.Data), "no callsign")
	})
	switch {
	case err != nil:
		return err
	case job.offset.Duration != 0 && len(boots) > 1:
		return usagef(`these frames are from %d boots, whose clocks were wrong by different amounts; `+
			`choose one with --boot, as "sidsd status" shows, or give IDs`, len(boots))
	case job.choices.Satellite != nil && len(chosen) > 0 && !job.yes && isTerminal(os.Stdin) &&
		!confirm(command, fmt.Sprintf("Send %s (%s) as %s?",
			display.Count(len(chosen), "held frame"), senders, job.choices.Satellite.Name)):
		return errors.New("nothing was assigned; answer y, or give --yes")
	}
	// The job counts the frames as it labels them.
	relabel := func(q *queue.Queue, part queue.Filter) (int, error) { return 0, q.Relabel(part, job.label) }
	if _, err := inBatches(cfg, filter, chosen, relabel); err != nil {
		return err
	}
	err = a.printResult(job.result, "Assigned %s; %d still held.",
		display.Count(job.result.Assigned, "frame"), job.result.Held)
	if len(chosen) == 0 && len(ids) > 0 {
		advise(`No held frame was chosen: "sidsd queue list --state held" shows their IDs.`)
	}
	if job.waitingForClock > 0 {
		advise("%s held for the clock: only --offset or --arrival-time releases those, "+
			"and --offset 0 keeps their times.", display.Count(job.waitingForClock, "frame"))
	}
	adviseIfNoDaemon(cfg, job.result.Assigned)
	return err
}

// findNeighbours shows the rules every unidentified frame first. One that is not
// chosen, or that was stored later, may prove a callsign to be a neighbour's.
func (job *assignment) findNeighbours(command *cobra.Command, cfg *config.Config) error {
	if cfg.Listing == nil || job.choices.Satellite != nil || job.correctsTime() {
		return nil
	}
	_, err := eachRecord(command, cfg, queue.Filter{Held: queue.HoldUnidentified}, func(record *queue.Record) error {
		job.rules.Decide(intake.Stored(record))
		return nil
	})
	return err
}

// chooseTime takes in the flags that correct times, and narrows the filter to
// the frames that they are meant for.
func (job *assignment) chooseTime(filter *queue.Filter) error {
	job.choices.ArrivalTime, job.choices.Now = job.arrivalTime, systemClock.Now().Wall
	if job.offset.given {
		job.choices.Offset = &job.offset.Duration
	}
	switch {
	case !job.correctsTime():
	case job.offset.given && job.arrivalTime:
		return usagef("give either --offset or --arrival-time")
	case filter.Held == "" && filter.IDs == nil:
		filter.Held = queue.HoldClock
	case filter.Held != "" && !timeMayBeWrong(filter.Held):
		return usagef("--offset and --arrival-time are only for frames held for the clock, or as implausible")
	}
	return nil
}

func (job *assignment) correctsTime() bool { return job.offset.given || job.arrivalTime }

func timeMayBeWrong(reason queue.Hold) bool {
	return reason == queue.HoldClock || reason == queue.HoldImplausible
}

func (job *assignment) label(record *queue.Record) {
	if !job.correctsTime() || timeMayBeWrong(record.Held) {
		job.warn(job.rules.Assign(record, job.choices))
	}
	if record.Held == queue.HoldClock && !job.correctsTime() {
		job.waitingForClock++
	}
	if record.Held == "" {
		job.result.Assigned++
	} else {
		job.result.Held++
	}
}
