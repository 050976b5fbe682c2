package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

// A selection is the flags and arguments that choose stored frames.
type selection struct {
	states                              []string
	held, boot, satellite, source, dest string
	since, until                        timeFlag
}

// addOriginFlags adds the filters that apply to every frame.
func (s *selection) addOriginFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.Var(nameFlag{&s.source}, "source", "only frames from the source or file of this `NAME`")
	flags.Var(&s.since, "since",
		"only frames heard from then on: 2026-05-01T10:00:00Z, 2026-05-01, or 2h for two hours ago")
	flags.Var(&s.until, "until", "only frames heard before then")
}

// addHeldFlags adds the filters that apply to frames with no satellite.
func (s *selection) addHeldFlags(command *cobra.Command) {
	s.addOriginFlags(command)
	flags := command.Flags()
	flags.Var(nameFlag{&s.held}, "held",
		"only frames held for this `REASON`: unidentified, ambiguous, implausible, clock or directory")
	flags.Var(nameFlag{&s.boot}, "boot", "only frames held for the clock in the boot whose `ID` starts so")
}

// addLabelFlags adds the filters that apply only to frames with one.
func (s *selection) addLabelFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.Var(nameFlag{&s.satellite}, "satellite", "only frames of this satellite (`NAME_OR_ID`)")
	flags.Var(nameFlag{&s.dest}, "destination", "only frames for the destination of this `NAME`")
}

func (s *selection) addFlags(command *cobra.Command) *cobra.Command {
	s.addHeldFlags(command)
	s.addLabelFlags(command)
	listVar(command.Flags(), &s.states, "state",
		"only frames in these `STATES`: waiting, rejected, held, delivered, stored or all")
	return command
}

var allStates = []queue.State{queue.Waiting, queue.Rejected, queue.Held, queue.Delivered, queue.Stored}

// frames applies the default states unless states or IDs were given.
func (s *selection) frames(cfg *config.Config, ids []string, defaults ...queue.State) (control.Selection, error) {
	f := control.Selection{
		Held: queue.Hold(strings.ToLower(s.held)), Boot: s.boot,
		Source: s.source, Destination: destinationName(cfg, s.dest),
		Since: s.since.Time, Until: s.until.Time,
	}
	if f.Held != "" && !slices.Contains(intake.Holds, f.Held) {
		return f, usagef("--held cannot be %q; write unidentified, ambiguous, implausible, clock or directory", s.held)
	}
	if !f.Until.IsZero() && !f.Until.After(f.Since) {
		return f, usagef("--until must be after --since; a date alone is the start of that day")
	}
	for _, text := range ids {
		id, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return f, usagef(`%q is not a frame's ID; take IDs from "sidsd queue list", `+
				`and give a satellite with --satellite`, text)
		}
		f.IDs = append(f.IDs, id)
	}
	for _, text := range s.states {
		switch state := queue.State(strings.ToLower(text)); {
		case state == "all":
			f.States = append(f.States, allStates...)
		case slices.Contains(allStates, state):
			f.States = append(f.States, state)
		default:
			return f, usagef("--state cannot be %q; write waiting, rejected, held, delivered, stored or all", text)
		}
	}
	if f.States == nil && f.IDs == nil {
		f.States = defaults
	}
	if s.satellite != "" {
		var err error
		f.NORAD, err = storedID(catalog.Load(cfg), s.satellite)
		return f, err
	}
	return f, nil
}

// storedID finds a satellite's id. The queue may know one that the catalog does not.
func storedID(c *catalog.Catalog, nameOrID string) (int, error) {
	satellite, err := c.Find(nameOrID)
	if err == nil {
		return satellite.NORAD, nil
	}
	if id, _ := strconv.Atoi(nameOrID); id > 0 {
		return id, nil
	}
	return 0, usageError{err}
}

// destinationName returns a name as the config spells it, if the config has it.
func destinationName(cfg *config.Config, name string) string {
	if destination, err := cfg.Destination(name); err == nil {
		return destination.Name
	}
	return name
}
