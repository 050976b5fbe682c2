package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
)

const directoryFix = "check the network, directory.urls and directory.files; a URL is asked at most once in 2 hours"

// sky checks the directory first, since that says which elements and decoders are needed.
func (c *Checker) sky(ctx context.Context, canRecord bool) []Result {
	sky, lists := c.directory(ctx, canRecord)
	sky, elements := c.elements(ctx, sky, canRecord)
	modems := c.modems(ctx, sky, canRecord) // first, since the schedule leaves out what they cannot decode
	return slices.Concat(lists, elements, modems, c.schedule(ctx, sky),
		c.decoders(ctx, sky.Configured, canRecord), c.listedDecoders(ctx, sky.Discoverable(), canRecord))
}

func (c *Checker) directory(ctx context.Context, canRecord bool) (sky *catalog.Catalog, results []Result) {
	sky = catalog.Load(c.Config)
	if !c.Config.Directory.Given() {
		return sky, nil
	}
	r := Result{Check: "directory"}
	results = c.unreadable(r, c.Config.Directory.Files)
	if canRecord {
		ctx, cancel := context.WithTimeout(ctx, 30*c.Timeout) // The lists are megabytes, and may come in many pages.
		defer cancel()
		sky, _ = sky.UpdateLists(ctx, c.Clock.Now) // ListDownloads has its failures, and earlier ones.
		if err := sky.SaveLists(); err != nil {
			results = append(results, r.because(Warning, err.Error(), "check the state folder"))
		}
	}
	for _, d := range sky.ListDownloads() {
		if d.Error != "" {
			results = append(results,
				r.because(Warning, fmt.Sprintf("%s, when last asked: %s", d.URL, d.Error), directoryFix))
		}
	}
	for _, problem := range sky.ListProblems() {
		results = append(results, r.because(Failed, problem.Error(), directoryFix))
	}
	for _, skipped := range sky.SkippedRecords() {
		results = append(results, r.is(Warning, "%s", skipped).fix("mend those records, or get the list again"))
	}
	if n := len(sky.Directory.Satellites); n == 0 {
		results = append(results, r.is(Failed, "no list could be read, so it identifies nothing").fix(directoryFix))
	} else {
		results = append(results, r.is(OK, "%s", display.Count(n, "satellite")))
		for _, list := range sky.MissingLists {
			results = append(results, r.is(Failed, "%s%s", list, catalog.ListMissing).
				fix("mend its address, or take it out of the config"))
		}
	}
	for _, finding := range sky.Findings {
		status := Warning
		if finding.Weight == catalog.Mistake {
			status = Failed
		}
		results = append(results, Result{Check: "directory", Name: finding.Satellite}.is(status, "%s", finding.Detail).
			fix("%s", finding.Fix))
	}
	return sky, results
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

func (c *Checker) discoverable(sky *catalog.Catalog) []Result {
	r, all := Result{Check: "discover"}, sky.Discoverable()
	if len(all) == 0 {
		return nil
	}
	tracked := sky.WithOrbits(all, c.Clock.Now().Wall)
	if len(tracked) == 0 {
		return []Result{r.because(Failed, catalog.NoElements, "")}
	}
	return []Result{r.is(OK, "%s with a callsign and elements", display.Count(len(tracked), "satellite"))}
}
