package check

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/telemetry/definitions"
)

// decoders loads the definition of each satellite that the config names.
func (c *Checker) decoders(ctx context.Context, satellites []*catalog.Satellite, canRecord bool) []Result {
	r, cfg := Result{Check: "decoders"}, c.Config
	results := c.unreadable(r, cfg.Decoders.Folders)
	for _, folder := range cfg.Decoders.Folders {
		if _, err := os.ReadDir(folder); err != nil {
			results = append(results, r.is(Failed, "%v", err).fix("make that folder, or correct decoders.folders"))
		}
	}
	var warnings []string
	library := definitions.NewLibrary(cfg.Decoders, cfg.StateDir,
		func(line string) { warnings = append(warnings, line) })
	ctx, cancel := context.WithTimeout(ctx, 6*c.Timeout)
	defer cancel()
	for _, satellite := range satellites {
		name, byUser := satellite.Decoder, !satellite.DecoderListed
		if name == "" || !byUser && !cfg.Decoders.Given() {
			continue
		}
		r.Name, warnings = satellite.Name, nil
		if canRecord {
			library.Download(ctx, c.Clock.Now, []string{name})
		}
		for _, warning := range warnings {
			results = append(results, r.because(Warning, warning, downloadFix))
		}
		warnings = nil
		choice := library.Choose(satellite)
		switch missing := errors.Is(choice.Problem, definitions.ErrMissing); {
		case choice.Problem == nil:
			results = append(results, r.is(OK, "%s gives %s",
				name, display.Count(len(choice.Definition.Fields()), "field")))
			for _, warning := range warnings {
				results = append(results, r.because(Warning, warning, mendFix))
			}
		case missing && !byUser: // The directory names many that nobody has published.
			results = append(results, r.is(Skipped, "the directory names the definition %q, which is not here", name))
		case missing && len(cfg.Decoders.URLs) > 0:
			results = append(results, r.because(Warning, choice.Problem.Error(), downloadFix))
		case byUser:
			results = append(results, r.because(Failed, choice.Problem.Error(), mendFix))
		default:
			results = append(results, r.because(Warning, choice.Problem.Error(), mendFix))
		}
	}
	return results
}

// listedDecoders tries the definitions of the satellites that may be discovered, in one line. The
// daemon gets each only when its satellite is heard, which is a late time to learn of a wrong address.
func (c *Checker) listedDecoders(ctx context.Context, satellites []*catalog.Satellite, canRecord bool) []Result {
	r, cfg, users := Result{Check: "decoders"}, c.Config, map[string]*catalog.Satellite{}
	for _, satellite := range satellites {
		if satellite.Decoder != "" {
			users[satellite.Decoder] = satellite
		}
	}
	if len(users) == 0 || !cfg.Decoders.Given() {
		return nil
	}
	names := slices.Sorted(maps.Keys(users))
	var warnings []string
	library := definitions.NewLibrary(cfg.Decoders, cfg.StateDir,
		func(line string) { warnings = append(warnings, line) })
	ctx, cancel := context.WithTimeout(ctx, 6*c.Timeout)
	defer cancel()
	if canRecord {
		library.Download(ctx, c.Clock.Now, names)
	}
	lacking := slices.DeleteFunc(slices.Clone(names),
		func(name string) bool { return library.Choose(users[name]).Problem == nil })
	found := fmt.Sprintf("%d of the %d that the directory names can be used", len(names)-len(lacking), len(names))
	switch {
	case len(lacking) == 0:
		return []Result{r.is(OK, "%s", found)}
	case len(lacking) == len(names) && len(cfg.Decoders.URLs) > 0:
		if len(warnings) > 0 {
			found += ": " + warnings[0]
		}
		return []Result{r.because(Warning, found, downloadFix)}
	case ctx.Err() != nil:
		return []Result{r.is(OK, "%s so far; the next check tries the rest", found)}
	}
	// The directory names many that nobody has published.
	return []Result{r.is(OK, "%s, and not %s", found, strings.Join(lacking, ", "))}
}

const (
	downloadFix = "check the network and decoders.urls; a URL is asked at most once in 2 hours"
	mendFix     = "mend the definition; frames are forwarded all the same"
)
