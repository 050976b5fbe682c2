package main

import (
	"context"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

// loadCatalog goes by what is on the disk, for a command that labels frames.
func loadCatalog(cfg *config.Config, dryRun bool) *catalog.Catalog {
	c := catalog.Load(cfg)
	if !dryRun {
		_ = c.SaveLists() // It only saves time.
	}
	adviseOnLists(c)
	return c
}

// updateLists downloads the lists that are due, and says what is wrong with any.
func updateLists(ctx context.Context, cfg *config.Config) *catalog.Catalog {
	c, failures := catalog.Load(cfg).UpdateLists(ctx, systemClock.Now)
	for _, failure := range failures {
		advise("%v; any earlier download stays in use", failure)
	}
	_ = c.SaveLists() // It only saves time, and this user may not be the service's.
	adviseOnLists(c)
	for _, skipped := range c.SkippedRecords() {
		advise("%s", skipped)
	}
	return c
}

// updateElements is the same for the elements.
func updateElements(ctx context.Context, c *catalog.Catalog) *catalog.Catalog {
	c, warnings := c.UpdateElements(ctx, systemClock.Now)
	for _, warning := range warnings {
		advise("%v", warning)
	}
	return c
}

// adviseOnLists leaves mere remarks to "sidsd check" and "sidsd status".
func adviseOnLists(c *catalog.Catalog) {
	for _, problem := range c.ListProblems() {
		advise("%v", problem)
	}
	if c.Config.Directory.Given() && len(c.Directory.Satellites) == 0 {
		advise(`No list of satellites has been read yet; "sidsd check" tries them and says why.`)
	} else {
		for _, list := range c.MissingLists {
			advise("%s%s; %s", list, catalog.ListMissing, catalog.ListMissingFix)
		}
	}
	for _, finding := range c.Findings {
		if finding.Weight > catalog.Remark {
			advise("%v", finding)
		}
	}
}
