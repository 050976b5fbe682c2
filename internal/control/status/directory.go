package status

import (
	"fmt"

	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/sky/download"
	"github.com/sidsd/sidsd/internal/sky/elements"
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

	problems []string
}

// AddDirectory comes before Finish.
func (r *Report) AddDirectory(known *directory.Completed, orbits *elements.Catalog) {
	cfg := known.Config
	if !cfg.Directory.Given() {
		return
	}
	d := &Directory{Satellites: len(known.Directory.Satellites), Discover: cfg.Discover, Notes: known.Lists.Skipped()}
	r.Directory = d
	r.addDownloads(known.Lists.Downloads())
	for _, satellite := range cfg.Discoverable() {
		if _, err := orbits.Orbit(satellite, r.Time.Time); err == nil {
			d.Identifiable++
		}
	}
	for _, problem := range known.Lists.Problems() {
		d.problems = append(d.problems, "directory: "+problem.Error())
	}
	switch {
	case d.Satellites == 0:
		d.problems = append(d.problems, `directory: no list has been read yet, so it identifies nothing; "sidsd check" tries them and says why`)
	case d.Discover && d.Identifiable == 0 && len(cfg.Discoverable()) > 0 && r.Clock.Trusted:
		d.problems = append(d.problems, "directory: "+directory.NoElements)
	}
	for _, finding := range known.Findings {
		if finding.Weight == directory.Remark {
			d.Notes = append(d.Notes, finding.String())
		} else {
			d.problems = append(d.problems, finding.String())
		}
	}
}

func (r *Report) addDownloads(downloads []download.Status) {
	for _, d := range downloads {
		r.Downloads = append(r.Downloads, Download{d.URL, display.Time{Time: d.LastAttempt}, display.Time{Time: d.LastSuccess}, d.Error})
	}
}

func (d *Directory) describe() string {
	return display.Count(d.Satellites, "satellite") + choose(d.Discover, fmt.Sprintf("; listening for the %d with a callsign and elements", d.Identifiable), "")
}
