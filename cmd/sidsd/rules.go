package main

import (
	"fmt"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/forward/sids"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/logging"
)

// chosenSatellite returns the satellite that a flag names, or nil for none.
func chosenSatellite(c *catalog.Catalog, nameOrID string) (*catalog.Satellite, error) {
	if nameOrID == "" {
		return nil, nil
	}
	satellite, err := c.Find(nameOrID)
	if err != nil {
		return nil, usageError{err}
	}
	return satellite, nil
}

// newRules returns the rules for a catalog, and a way to log their
// warnings without repeating them. done keeps what they learnt, unless in a dry run.
func newRules(c *catalog.Catalog, log *zap.Logger, dryRun bool) (rules *intake.Rules, warn func(string), done func()) {
	warnings := logging.NewThrottle(log)
	warn = func(warning string) {
		if warning != "" {
			warnings.State(warning, zap.WarnLevel, "%s", warning)
		}
	}
	for _, problem := range c.ElementProblems {
		warn(problem.Error())
	}
	neighbours, err := intake.LoadNeighbours(c.Config.StateDir)
	if err != nil {
		warn(err.Error())
	}
	return &intake.Rules{Catalog: c, Neighbours: neighbours}, warn, func() {
		defer warnings.Close()
		if dryRun {
			return
		}
		if err := neighbours.Sync(); err != nil {
			warn(err.Error())
		}
	}
}

// A dryRunFrame is a frame of a dry run, as JSON.
type dryRunFrame struct {
	frameview.Frame
	Outcome string `json:"fate"`
	// Form is the submission itself, but for the field "version".
	Form string `json:"sids,omitzero"`
}

// dryRunPrinter shows what would become of labelled records.
func (a *app) dryRunPrinter() func(record *queue.Record, outcome string) error {
	heading := frameview.Heading("FATE") + "\n"
	return func(record *queue.Record, outcome string) error {
		if a.json {
			p := dryRunFrame{Frame: frameview.New(record), Outcome: outcome}
			if len(record.Deliveries) > 0 {
				p.Form = sids.Encode(record.Frame)
			}
			return a.printJSON(p)
		}
		_, err := fmt.Fprintln(a.out, heading+frameview.Row(record, outcome))
		heading = ""
		return err
	}
}
