package main

import (
	"fmt"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/catalog"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/label"
	"github.com/sidsd/sidsd/internal/logging"
	"github.com/sidsd/sidsd/internal/view"
)

// newRules returns the rules for a command that labels frames, and a way to log
// their warnings without repeating them.
func newRules(cfg *config.Config, log *zap.Logger) (rules *label.Rules, warn func(error), done func()) {
	warnings := logging.NewTopic(log)
	warn = func(err error) {
		if err != nil {
			warnings.State(err.Error(), zap.WarnLevel, "%v", err)
		}
	}
	orbits, problems := catalog.Load(cfg)
	for _, problem := range problems {
		warn(problem)
	}
	return &label.Rules{Config: cfg, Orbits: orbits}, warn, warnings.Close
}

// chosenSatellite returns the satellite that a flag names, or nil for none.
func chosenSatellite(cfg *config.Config, nameOrID string) (*config.Satellite, error) {
	if nameOrID == "" {
		return nil, nil
	}
	satellite, err := cfg.Satellite(nameOrID)
	if err != nil {
		return nil, usageError{err}
	}
	return &satellite, nil
}

// dryRunPrinter shows where labelled records would go.
func (a *app) dryRunPrinter() func(*queue.Record) error {
	heading := view.Heading("FATE") + "\n"
	return func(record *queue.Record) error {
		if a.json {
			return a.printJSON(view.NewFrame(record))
		}
		fate := view.Fate(record)
		if len(record.Deliveries) > 0 {
			fate = "would go to " + view.Destinations(record)
		}
		_, err := fmt.Fprintln(a.out, heading+view.Row(record, fate))
		heading = ""
		return err
	}
}
