package identify

import (
	"cmp"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
)

// WriteTable writes fits for a person.
func WriteTable(out io.Writer, fits []Fit) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NORAD\tNAME\tDOWNLINK\tRMS\tLAG")
	for _, f := range fits {
		lag := "-"
		if f.Lag != nil {
			lag = fmt.Sprintf("%+.1f ± %.1f s", *f.Lag, *f.LagError)
		}
		fmt.Fprintf(table, "%d\t%s\t%s\t%.0f Hz\t%s\n",
			f.NORAD, cmp.Or(escape.Printable(f.Name, 30), "-"), display.Megahertz(int64(f.Downlink)), f.RMS, lag)
	}
	return table.Flush()
}

// Summary says what was fitted.
func (r *Result) Summary() string {
	stations := map[string]bool{}
	for _, p := range r.passes {
		stations[p.points[0].Station] = true
	}
	passes := "1 pass"
	if len(r.passes) > 1 {
		passes = fmt.Sprintf("%d passes", len(r.passes))
	}
	return fmt.Sprintf("Fitted %s to %s from %s at %s.", display.Count(r.candidates, "candidate"),
		display.Count(countPoints(r.passes), "point"), passes, display.Count(len(stations), "station"))
}

// Advice gives the lines for a station's config, or "" if no object is named.
// sentAs are the ids that the satellite's frames have had so far.
func (r *Result) Advice(sentAs []int) string {
	best := r.Fits[0]
	if !best.Best {
		return ""
	}
	text := fmt.Sprintf("To track it, put this in its entry under satellites in the config:\n\n"+
		"    elements_id: %d\n", best.NORAD)
	// Any other receiver's own error is in the fitted frequency.
	if r.count(FromSDR) == countPoints(r.passes) {
		text += "    downlink: " + display.ShortMegahertz((best.Downlink+50)/100*100) + "\n"
	}
	aliases := ""
	for _, id := range sentAs {
		// Any other id is some real object's, whose frames must stay apart.
		if id != best.NORAD && directory.IsTemporary(id) {
			aliases += fmt.Sprintf(" --alias %d=%d", id, best.NORAD)
		}
	}
	if directory.IsTemporary(best.NORAD) || len(sentAs) == 1 && sentAs[0] == best.NORAD {
		return text
	}
	text += fmt.Sprintf("\nOnce the servers that you send to know it by that id, "+
		"change its norad to %d too.\n", best.NORAD)
	if aliases != "" {
		text += "A receiver of your own joins the ids with \"sidsd serve" + aliases + "\".\n"
	}
	return text
}
