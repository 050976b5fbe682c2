package passes

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/track"
)

// An Entry is one source's part in a slot. Its JSON fields are a promise.
type Entry struct {
	Source       string        `json:"source"`
	NORAD        int           `json:"norad"`
	Name         string        `json:"name"`
	Start        display.Time  `json:"start"`
	End          display.Time  `json:"end"`
	Downlink     track.Hertz   `json:"downlink"`
	MaxElevation float64       `json:"max_elevation"`
	Priority     int           `json:"priority"`
	Mode         string        `json:"mode,omitzero"`
	Baud         float64       `json:"baud,omitzero"`
	Steering     rotator.Style `json:"steering,omitzero"`
	Modem        string        `json:"modem,omitzero"` // of an SDR's channel
	Why          string        `json:"why"`            // it was chosen, for a person
}

func (s *Slot) entry(source string) (_ Entry, takesPart bool) {
	downlink, takesPart := s.Downlinks[source]
	return Entry{
		Source: source, NORAD: s.NORAD, Name: s.Name,
		Start: display.Time{Time: s.Start}, End: display.Time{Time: s.End},
		Downlink: downlink.Frequency, MaxElevation: display.Hundredths(float64(s.MaxElevation)), Priority: s.Priority,
		Mode: downlink.Mode, Baud: downlink.Baud, Steering: s.Steering.Style, Modem: downlink.Modem.Name, Why: s.Why,
	}, takesPart
}

// Entries returns the schedule of all sources, in order. A slot that is under way
// at from starts then, and the last is given to its end unless that is hours away.
func Entries(ctx context.Context, c *catalog.Catalog, from, to time.Time) []Entry {
	return Regards(nil).Entries(ctx, c, from, to)
}

// Entries is the schedule of a station that has learnt this.
func (learnt Regards) Entries(ctx context.Context, c *catalog.Catalog, from, to time.Time) (entries []Entry) {
	for _, g := range Groups(c.Config) {
		g.Regards = learnt
		schedule := g.Schedule(ctx, g.Targets(c, from), from, to)
		for _, source := range g.Sources {
			for _, slot := range schedule.of(source.Name) {
				if slot.Start = later(slot.Start, from); slot.End.Sub(to) > margin/2 {
					slot.End = to
				}
				if entry, ok := slot.entry(source.Name); ok {
					entries = append(entries, entry)
				}
			}
		}
	}
	slices.SortStableFunc(entries, func(a, b Entry) int { return a.Start.Compare(b.Start.Time) })
	return entries
}

// WriteSchedule writes a schedule for a terminal.
func WriteSchedule(w io.Writer, entries []Entry) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "SOURCE\tSATELLITE\tSTART UTC\tEND UTC\tLENGTH\tPEAK\tMHz\tMODE\tSTEERING\tWHY")
	for _, e := range entries {
		mode := config.Signal{Mode: e.Mode, Baud: e.Baud}.Cell()
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%3.0f°\t%.4f\t%s\t%s\t%s\n",
			escape.Printable(e.Source, 64), escape.Printable(e.Name, 64),
			e.Start.UTC().Format(time.DateTime), e.End.UTC().Format(time.TimeOnly),
			display.Span(e.End.Sub(e.Start.Time)), e.MaxElevation,
			float64(e.Downlink)/1e6, mode, cmp.Or(e.Steering, "-"), e.Why)
	}
	return table.Flush()
}

// NothingToFollow is the advice for a source with an empty schedule.
const NothingToFollow = "check that a satellite has elements, and a downlink with data in the source's band " +
	"that fits follow.modes, and that follow.min_elevation, follow.blocked and the rotator's limits leave some sky"
