package frameview

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
)

// The widths are fixed so that a table of any length can be streamed.
const rowLayout = "%-24s  %-12s %-9s %5s %9s %11s  %s"

// Heading returns the heading of a table of frames, whose last column is named.
func Heading(last string) string {
	return fmt.Sprintf(rowLayout, "TIME", "SATELLITE", "SENDER", "BYTES", "ELEVATION", "FDOWN", last)
}

// Row returns a record's line in a table of frames.
func Row(r *queue.Record, last string) string {
	elevation, frequency := "-", "-"
	if r.Pointing != nil {
		elevation = strconv.FormatFloat(display.Hundredths(r.Pointing.Elevation), 'f', 2, 64)
	}
	if r.Frequency != 0 {
		frequency = strconv.FormatInt(r.Frequency, 10)
	}
	return fmt.Sprintf(rowLayout, display.Time{Time: r.Time},
		cmp.Or(escape.Printable(r.Satellite, 64), "-"), cmp.Or(Sender(r.Data), "-"),
		strconv.Itoa(len(r.Data)), elevation, frequency, last)
}
