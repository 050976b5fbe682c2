// Package bugreport writes what a maintainer needs to know of a station, as text that
// its owner can publish: with no secret, and no exact position.
//
// The config is shown by a list of the keys that are harmless. All else in it is withheld,
// and is then struck out wherever the status, the log or an error repeats it. The log may
// also hold what earlier configs and other programs said, which only its form gives away.
package bugreport

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/passes"
)

const maxPasses = 100

// Options say where to look.
type Options struct {
	Version    string         // sidsd's own line
	ConfigPath string         // "" for the usual places
	Needs      config.Section // the daemon's, so that the mistakes are those that stop it
	LogFile    string         // "" for the journal
	Clock      clock.System
}

// A Report is always made, whatever is broken.
type Report struct {
	Text string
	Gaps []string // what could not be had, and what to do about it; the text has them too
}

// Make contacts only the daemon.
func Make(ctx context.Context, o Options) Report {
	s := findStation(o)
	c := newCensor()
	settings, settingsErr := c.readConfig(s.path)
	if s.config != nil && s.config.Station.Callsign != "" {
		c.withhold(s.config.Station.Locator())
	}

	var r Report
	var text strings.Builder
	section := func(title, body string, err error) {
		if err != nil {
			gap := c.hide(err.Error())
			r.Gaps, body = append(r.Gaps, title+": "+gap), body+"\nMissing: "+gap
		}
		fmt.Fprintf(&text, "\n== %s ==\n%s\n", title, strings.Trim(body, "\n"))
	}
	fmt.Fprintf(&text, "sidsd report of %s UTC\n%s stands for what may be a secret or a position.\n",
		o.Clock.Now().Wall.UTC().Format("2006-01-02 15:04"), withheld)
	section("Versions", o.Version+"\n"+versions(ctx), nil)
	section("Config", c.hide(settings), settingsErr)
	if s.mistakes != nil && settingsErr == nil {
		section("Mistakes in the config", c.hide(s.mistakes.Error()), nil)
	}
	body, err := s.status(ctx, o.Clock)
	section("Status", blur(c.hide(body)), err)
	body, err = s.passes(o.Clock)
	section("Passes", blur(c.hide(body)), err)
	body, err = readLog(ctx, o.LogFile)
	section("Log", blur(c.hide(body)), err)
	r.Text = text.String()
	return r
}

// A station is as much as its config lets one find.
type station struct {
	path, stateDir string         // "" if unknown
	config         *config.Config // nil if it does not load
	mistakes       error
}

var errNoState = errors.New("the state folder is not known without the config")

func findStation(o Options) (s station) {
	_, s.mistakes = config.Load(o.ConfigPath, o.Needs)
	cfg, err := config.Load(o.ConfigPath, 0)
	if broken, ok := errors.AsType[*config.Error](err); ok {
		s.path, s.stateDir = broken.Path, broken.StateDir()
	} else if err == nil {
		s.path, s.stateDir, s.config = cfg.Path, cfg.StateDir, cfg
	}
	return s
}

func (s station) status(ctx context.Context, system clock.System) (string, error) {
	if s.stateDir == "" {
		return "", errNoState
	}
	report, err := control.NewClient(s.stateDir).Status(ctx)
	switch stopped := errors.Is(err, control.ErrNotRunning); {
	case stopped && s.config == nil:
		return "The daemon is not running, and the config does not load.", nil
	case stopped:
		report = (&control.Folder{Config: s.config, Clock: system}).Status()
	case err != nil:
		return "", err
	}
	var text strings.Builder
	fmt.Fprintf(&text, "As told by sidsd %s.\n", report.Version) // A daemon may be older than the program.
	err = report.WriteText(&text)
	return text.String(), err
}

func (s station) passes(system clock.System) (string, error) {
	if s.stateDir == "" {
		return "", errNoState
	}
	var recent []passes.Past
	folder := control.Folder{Config: &config.Config{StateDir: s.stateDir}, Clock: system}
	err := folder.WithQueue(func(q *queue.Queue) error {
		for p, err := range (passes.Query{NewestFirst: true}).In(q) {
			if err != nil || len(recent) == maxPasses {
				return err
			}
			// To the second, a rise and a set would place the station within a few kilometres.
			p.Start, p.End = p.Start.Truncate(time.Minute), p.End.Truncate(time.Minute)
			recent = append(recent, p.Past())
		}
		return nil
	})
	if len(recent) == 0 {
		return "None was found.", err
	}
	slices.Reverse(recent)
	var text strings.Builder
	err = errors.Join(err, passes.WritePast(&text, recent))
	return text.String(), err
}
