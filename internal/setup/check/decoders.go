package check

import (
	"context"
	"errors"
	"os"

	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/telemetry/definitions"
)

// decoders loads the definition of each satellite that the config names. A discovered
// satellite's is not needed until it is heard.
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

const (
	downloadFix = "check the network and decoders.urls; a URL is asked at most once in 2 hours"
	mendFix     = "mend the definition; frames are forwarded all the same"
)
