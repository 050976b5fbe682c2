package heard

import (
	"cmp"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
)

// WriteTable writes receptions for a terminal.
func WriteTable(out io.Writer, receptions []Reception) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "TIME (UTC)\tHEARD BY\tLOCATOR\tFREQUENCY\tMODE\tSNR")
	for _, r := range receptions {
		when, frequency, snr := "-", "-", "-"
		if !r.Time.IsZero() {
			when = r.Time.UTC().Format(time.DateTime)
		}
		if r.Frequency != 0 {
			frequency = display.Megahertz(r.Frequency)
		}
		if r.SNR != nil {
			snr = fmt.Sprintf("%d dB", *r.SNR)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n",
			when, cmp.Or(r.HeardBy, "-"), cmp.Or(r.Locator, "-"), frequency, cmp.Or(r.Mode, "-"), snr)
	}
	return table.Flush()
}
