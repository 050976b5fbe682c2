package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/internal/support/display"
)

const directoryFix = "check the network, directory.urls and directory.files; a URL is asked at most once in 2 hours"

// sky checks the directory first, since that says which elements and decoders are needed.
func (c *Checker) sky(ctx context.Context, canRecord bool) []Result {
	known, results := c.directory(ctx, canRecord)
	return slices.Concat(results, c.elements(ctx, known.Config, canRecord), c.schedule(ctx, known),
		c.decoders(ctx, known.Config, known, canRecord))
}

func (c *Checker) directory(ctx context.Context, canRecord bool) (known *directory.Completed, results []Result) {
	known = directory.Complete(c.Config)
	if !c.Config.Directory.Given() {
		return known, nil
	}
	r := Result{Check: "directory"}
	results = c.unreadable(r, c.Config.Directory.Files)
	if canRecord {
		ctx, cancel := context.WithTimeout(ctx, 30*c.Timeout) // The lists are megabytes, and may come in many pages.
		defer cancel()
		known.Lists.Update(ctx, c.Clock.Now) // Downloads has its failures, and earlier ones.
		if err := known.Lists.Save(); err != nil {
			results = append(results, r.because(Warning, err.Error(), "check the state folder"))
		}
		known = known.Renewed()
	}
	for _, d := range known.Lists.Downloads() {
		if d.Error != "" {
			results = append(results,
				r.because(Warning, fmt.Sprintf("%s, when last asked: %s", d.URL, d.Error), directoryFix))
		}
	}
	for _, problem := range known.Lists.Problems() {
		results = append(results, r.because(Failed, problem.Error(), directoryFix))
	}
	for _, skipped := range known.Lists.Skipped() {
		results = append(results, r.is(Warning, "%s", skipped).fix("mend those records, or get the list again"))
	}
	if n := len(known.Directory.Satellites); n == 0 {
		results = append(results, r.is(Failed, "no list could be read, so it identifies nothing").fix(directoryFix))
	} else {
		results = append(results, r.is(OK, "%s", display.Count(n, "satellite")))
	}
	for _, finding := range known.Findings {
		status := Warning
		if finding.Weight == directory.Mistake {
			status = Failed
		}
		results = append(results, Result{Check: "directory", Name: finding.Satellite}.is(status, "%s", finding.Detail).
			fix("%s", finding.Fix))
	}
	return known, results
}

// unreadable names the files that the service could not read.
func (c *Checker) unreadable(r Result, files []string) (results []Result) {
	for _, file := range files {
		if blocked := c.Service.blocked(file, mayRead); blocked != "" {
			results = append(results, r.is(Failed, "the %s user cannot read %s", c.Service.Name, blocked).
				fix("put %s beside the config, readable by all", file))
		}
	}
	return results
}

func (c *Checker) discoverable(cfg *config.Config, orbits *elements.Catalog) []Result {
	r, all := Result{Check: "discover"}, cfg.Discoverable()
	if len(all) == 0 {
		return nil
	}
	tracked := slices.DeleteFunc(slices.Clone(all), func(s *config.Satellite) bool {
		_, err := orbits.Orbit(s, c.Clock.Now().Wall)
		return err != nil
	})
	if len(tracked) == 0 {
		return []Result{r.because(Failed, directory.NoElements, "")}
	}
	return []Result{r.is(OK, "%s with a callsign and elements", display.Count(len(tracked), "satellite"))}
}
