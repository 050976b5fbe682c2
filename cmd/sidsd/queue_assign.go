package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/support/display"
)

type assignment struct {
	selection
	name                     string
	offset                   durationFlag
	arrivalTime, dryRun, yes bool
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

// assign judges the frames in this process, even beside a daemon. They are to be judged
// by the config as it has just been mended, which the daemon may not have read yet.
func (a *app) assign(command *cobra.Command, job *assignment, ids []string) (err error) {
	ctx := command.Context()
	cfg, log, err := a.load(config.NeedSatellites)
	if err != nil {
		return err
	}
	folder := folderOf(withOwnStateIfNeeded(cfg, false))
	request := control.AssignRequest{Satellite: job.name, ArrivalTime: job.arrivalTime}
	if request.Selection, err = job.frames(cfg, ids); err != nil {
		return err
	}
	if job.offset.given {
		request.OffsetMS = new(job.offset.Milliseconds())
	}
	var done func()
	folder.Judge, folder.OnWarning, done = newRules(loadCatalog(folder.Config, job.dryRun), log, job.dryRun)
	defer done()
	assigner, err := folder.Local().NewAssigner(ctx, request)
	if mistake, is := errors.AsType[control.Mistake](err); is {
		return usageError{mistake}
	} else if err != nil {
		return err
	}
	if job.dryRun {
		show := a.dryRunPrinter()
		return control.EachFrame(ctx, folder, assigner.Frames, func(record *queue.Record) error {
			assigner.Label(record)
			return show(record, frameview.DryRunOutcome(record))
		})
	}
	chosen, err := job.choose(command, folder, assigner)
	if err == nil {
		err = assigner.Store(chosen)
	}
	if err != nil {
		return err
	}
	result := assigner.Result
	err = a.printResult(result, "Assigned %s; %d still held.", display.Count(result.Assigned, "frame"), result.Held)
	if len(chosen.IDs) == 0 && len(ids) > 0 {
		advise(`No held frame was chosen: "sidsd queue list --state held" shows their IDs.`)
	}
	if result.NeedTime > 0 {
		advise("%s held for the clock: only --offset or --arrival-time releases those, "+
			"and --offset 0 keeps their times.", display.Count(result.NeedTime, "frame"))
	}
	adviseIfNoDaemon(ctx, folder.Config, result.Assigned)
	return err
}

// choose returns the frames that are to be assigned, and asks a person who overrides the rules.
func (job *assignment) choose(
	command *cobra.Command, folder *control.Folder, assigner *control.Assigner,
) (control.Selection, error) {
	boots := map[string]bool{}
	chosen, senders, err := control.Survey(command.Context(), folder, assigner.Frames, func(r *queue.Record) string {
		boots[r.Stamp.Boot] = true
		return "from " + cmp.Or(frameview.Sender(r.Data), "no callsign")
	})
	asks := assigner.Satellite != nil && len(chosen.IDs) > 0 && !job.yes && isTerminal(os.Stdin)
	switch {
	case err != nil:
	case job.offset.Duration != 0 && len(boots) > 1:
		err = usagef(`these frames are from %d boots, whose clocks were wrong by different amounts; `+
			`choose one with --boot, as "sidsd status" shows, or give IDs`, len(boots))
	case asks && !confirm(command, fmt.Sprintf("Send %s (%s) as %s?",
		display.Count(len(chosen.IDs), "held frame"), senders, assigner.Satellite.Name)):
		err = errors.New("nothing was assigned; answer y, or give --yes")
	}
	return chosen, err
}
