package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/sky/download"
)

const elementsFix = "check the network and elements.urls, or put a newer file under elements.files"

// elements checks each satellite's. CelesTrak blocks those who ask too often, so it
// downloads only if the attempt can be recorded.
func (c *Checker) elements(ctx context.Context, sky *catalog.Catalog, canRecord bool) (*catalog.Catalog, []Result) {
	source, cfg := Result{Check: "elements"}, c.Config
	results := c.unreadable(source, cfg.Elements.Files)
	problems := sky.ElementProblems
	if canRecord {
		// Generous, since an attempt that is cut short cannot be repeated for two hours.
		ctx, cancel := context.WithTimeout(ctx, 6*c.Timeout)
		defer cancel()
		sky, problems = sky.UpdateElements(ctx, c.Clock.Now)
	}
	for _, problem := range problems {
		results = append(results, source.because(Warning, problem.Error(), elementsFix))
	}
	downloads := sky.ElementDownloads()
	for _, d := range downloads {
		if d.Error != "" && len(problems) == 0 {
			results = append(results,
				source.because(Warning, fmt.Sprintf("%s, when last asked: %s", d.URL, d.Error), elementsFix))
		}
	}
	fix := elementsFix + ", or set elements_id if they carry another id"
	if slices.ContainsFunc(downloads, func(d download.Status) bool { return d.Error != "" }) {
		fix += "; a URL is asked at most once in 2 hours"
	}
	for _, s := range sky.Configured {
		r, condition := Result{Check: "elements", Name: s.Name}, sky.Condition(s, c.Clock.Now().Wall)
		// A station that asks for no elements is sound if it can tell frames apart without them.
		lacking, loss := Failed, "its frames go without Doppler or look angles"
		if s.Match.Empty() {
			loss = "no frame can be recognised as its"
		} else if len(cfg.Elements.Files)+len(cfg.Elements.URLs) == 0 {
			lacking = Warning
		}
		switch day := condition.Epoch.UTC().Format("2006-01-02"); condition.State {
		case "fresh":
			r = r.is(OK, "fresh, of %s", day)
		case "stale":
			r = r.is(Warning, "of %s, over a week old but still used", day).fix(elementsFix)
		case "expired":
			r = r.is(lacking, "of %s, over 30 days from today, so %s", day, loss).fix("%s", fix)
		case "decayed":
			r = r.is(lacking, "by those of %s it has re-entered", day).
				fix("renew them, or take the satellite out of the config")
		default:
			r = r.is(lacking, "none for id %d, so %s", s.ElementIDs.First, loss).fix("%s", fix)
		}
		results = append(results, r)
	}
	return sky, append(results, c.discoverable(sky)...)
}
