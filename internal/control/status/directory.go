package status

import (
	"fmt"
	"strings"

	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/sky/download"
	"github.com/sidsd/sidsd/internal/support/display"
)

// Directory sums up the public lists, whose satellites are too many to show.
type Directory struct {
	Satellites int  `json:"satellites"`
	Discover   bool `json:"discover"`
	// Identifiable counts those outside the config whose frames would be forwarded now.
	Identifiable int `json:"identifiable"`
	// Notes are what the lists say against the config, where they may be wrong.
	Notes []string `json:"notes,omitempty"`

	problems problems
}

func (r *Report) addDirectory(c *catalog.Catalog) {
	if !c.Config.Directory.Given() {
		return
	}
	discoverable := c.Discoverable()
	d := &Directory{
		Satellites: len(c.Directory.Satellites), Discover: c.Config.Discover, Notes: c.SkippedRecords(),
		Identifiable: len(c.WithOrbits(discoverable, r.Time.Time)),
	}
	r.Directory = d
	r.addDownloads(c.ListDownloads())
	for _, problem := range c.ListProblems() {
		list, _, _ := strings.Cut(problem.Error(), ": ")
		d.problems.add("list_unreadable", list, "directory: "+problem.Error(), `see "sidsd check"`)
	}
	if d.Satellites == 0 {
		d.problems.add("directory_empty", "", "directory: no list has been read yet, so it identifies nothing",
			`"sidsd check" tries them and says why`)
	} else {
		for _, list := range c.MissingLists {
			d.problems.add("list_missing", list, "directory: "+list+catalog.ListMissing, catalog.ListMissingFix)
		}
	}
	if d.Identifiable == 0 && len(discoverable) > 0 && r.Clock.Trusted {
		d.problems.add("discover_no_elements", "", "directory: "+catalog.NoElements, "")
	}
	for _, finding := range c.Findings {
		switch text := "satellite " + finding.Satellite + ": " + finding.Detail; finding.Weight {
		case catalog.Remark:
			d.Notes = append(d.Notes, finding.String())
		case catalog.Outdated:
			d.problems.add("id_outdated", finding.Satellite, text, finding.Fix)
		case catalog.Mistake:
			d.problems.add("entry_unfit", finding.Satellite, text, finding.Fix)
		}
	}
}

func (r *Report) addDownloads(downloads []download.Status) {
	for _, d := range downloads {
		r.Downloads = append(r.Downloads, Download{
			URL: d.URL, LastError: d.Error, wantsKey: d.WantsKey,
			LastAttempt: display.Time{Time: d.LastAttempt}, LastSuccess: display.Time{Time: d.LastSuccess},
		})
	}
}

func (d *Directory) describe() string {
	listening := fmt.Sprintf("; listening for the %d with a callsign and elements", d.Identifiable)
	return display.Count(d.Satellites, "satellite") + choose(d.Discover, listening, "")
}
