package main

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

// A pastQuery is what the command line asks of the passes that are over.
type pastQuery struct {
	wanted, skyMap bool
	source         string
	outcomes       []string
}

func (q *pastQuery) addFlags(flags *pflag.FlagSet) {
	flags.BoolVar(&q.wanted, "past", false, "list what came of the passes of the last --hours, and why")
	flags.Var(nameFlag{&q.source}, "source", "with --past or --map: only the source of this `NAME`")
	listVar(flags, &q.outcomes, "outcome", "with --past: only these `OUTCOMES`: heard, undecoded, silent or missed")
	flags.BoolVar(&q.skyMap, "map", false, "draw where in the sky the station has heard")
}

func (q *pastQuery) check(flags *pflag.FlagSet, common *passQuery) error {
	const mostHours = 10 * 366 * 24
	for i, text := range q.outcomes {
		if q.outcomes[i] = strings.ToLower(text); !slices.Contains(passes.Outcomes, passes.Outcome(q.outcomes[i])) {
			return usagef("--outcome cannot be %q; write heard, undecoded, silent or missed", text)
		}
	}
	narrowed := slices.ContainsFunc([]string{"start", "hours", "min-elevation", "outcome"}, flags.Changed)
	switch {
	case q.skyMap && (narrowed || len(common.satellites) > 0):
		return usagef("--map is of all that a source has heard; give it no filter but --source")
	case !q.wanted && !q.skyMap && (q.source != "" || q.outcomes != nil):
		return usagef("--source and --outcome are for passes that are over; add --past")
	case q.wanted && (common.hours <= 0 || common.hours > mostHours):
		return usagef("--hours %g: give more than 0 and at most %d", common.hours, mostHours)
	}
	return common.checkElevation()
}

// sourceIn returns the source as the config spells it. The queue may also know one that the config does not.
func (q *pastQuery) sourceIn(cfg *config.Config) (name string, known bool) {
	if source := cfg.Source(q.source); source != nil {
		return source.Name, true
	}
	return q.source, q.source == ""
}

func (a *app) listPast(ctx context.Context, common *passQuery, past *pastQuery) error {
	cfg, _, err := a.load(0)
	if err != nil {
		return err
	}
	ids, err := storedIDs(cfg, common.satellites)
	if err != nil {
		return err
	}
	length := time.Duration(common.hours * float64(time.Hour))
	since := cmp.Or(common.start.Time, systemClock.Now().Wall.Add(-length))
	source, knownSource := past.sourceIn(cfg)
	query := passes.Query{Since: since, Until: since.Add(length), Source: source}
	if len(ids) == 1 {
		query.NORAD = ids[0]
	}
	if len(past.outcomes) == 1 {
		query.Outcome = passes.Outcome(past.outcomes[0])
	}
	var all []passes.Past
	err = folderOf(cfg).WithQueue(func(q *queue.Queue) error {
		for p, err := range query.In(q) {
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			chosen := (ids == nil || slices.Contains(ids, p.NORAD)) &&
				(past.outcomes == nil || slices.Contains(past.outcomes, string(p.Outcome)))
			if chosen && float64(p.MaxElevation) >= common.minElevation {
				all = append(all, p.Past())
			}
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case len(all) == 0 && !knownSource:
		return usagef("no source in %s is named %q, and no pass was stored under that name", cfg.Path, source)
	case len(all) == 0 && !a.json:
		return a.printResult(nil,
			`No such pass was recorded in the %g h from %s UTC. "sidsd run" records them as they end.`,
			common.hours, since.UTC().Format(time.DateTime))
	}
	return printList(a, all, passes.WritePast)
}

func storedIDs(cfg *config.Config, names []string) (ids []int, _ error) {
	if len(names) == 0 {
		return nil, nil
	}
	c := catalog.Load(cfg)
	for _, name := range names {
		id, err := storedID(c, name)
		if err != nil {
			return nil, err
		}
		ids = append(ids, id)
	}
	return ids, nil
}

func (a *app) printSkyMaps(past *pastQuery) error {
	cfg, _, err := a.load(0)
	if err != nil {
		return err
	}
	source, known := past.sourceIn(cfg)
	if !known {
		return usagef("no source in %s is named %q", cfg.Path, source)
	}
	learnt, err := folderOf(cfg).Experience(catalog.Load(cfg))
	if err != nil {
		return err
	}
	other := func(m experience.SkyMap) bool { return source != "" && m.Source != source }
	all := slices.DeleteFunc(learnt.SkyMaps(cfg), other)
	if len(all) == 0 && !a.json {
		return a.printResult(nil, "There is no map until a pass has been heard from its start to its end.")
	}
	return printList(a, all, experience.WriteText)
}
