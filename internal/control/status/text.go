package status

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
)

// WriteText writes the report for a terminal.
func (r *Report) WriteText(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	row := func(cells ...any) {
		texts := make([]string, len(cells))
		for i, cell := range cells {
			texts[i] = cmp.Or(escape.Printable(fmt.Sprint(cell), 600), "-")
		}
		fmt.Fprintln(table, strings.Join(texts, "\t"))
	}
	row("Daemon:", choose(r.Running, "running for "+r.age(r.Started, ""), "not running"))
	row("Clock:", r.Clock.describe())
	row("Storage:", fmt.Sprintf("%s in %s", humanize.IBytes(uint64(r.Storage.Bytes)), r.Storage.Folder)+
		choose(r.Storage.InMemory > 0, "; "+display.Count(r.Storage.InMemory, "frame")+" only in memory", ""))
	for _, path := range r.Storage.MovedAway {
		row("Repaired:", "a damaged database is kept as "+path)
	}
	if r.Directory != nil {
		row("Directory:", r.Directory.describe())
	}
	for _, line := range r.followingLines() {
		row("Following:", line)
	}
	for _, s := range r.Sources {
		if s.SDR != nil && s.Connected {
			for _, line := range s.SDR.describe() {
				row("SDR:", s.Name+": "+line)
			}
		}
	}
	if r.LastDay != nil && len(r.Sources) > 0 {
		row("Last 24 h:", r.LastDay)
	}
	for _, line := range r.newsLines() {
		row("News:", line)
	}
	if r.KISSServer != nil {
		row("KISS server:", r.KISSServer.describe())
	}
	var held []string
	for _, reason := range slices.Sorted(maps.Keys(r.Held)) {
		held = append(held, fmt.Sprintf("%d %s", r.Held[reason], reason))
	}
	row("Held:", cmp.Or(strings.Join(held, ", "), "none"))

	if len(r.Sources) > 0 {
		row()
		row("SOURCE", "ADDRESS", "LINK", "LAST FRAME", "FRAMES", "DAMAGED")
	}
	for _, s := range r.Sources {
		row(s.Name, s.Address, choose(s.Connected, "connected", "down"), r.age(s.LastFrame, " ago"), s.Frames, s.Damaged)
	}
	if len(r.Destinations) > 0 {
		row()
		row("DESTINATION", "STATE", "WAITING", "REJECTED", "OLDEST", "NEXT TRY", "LAST ERROR")
	}
	for _, d := range r.Destinations {
		if d.Reports != nil {
			d.Waiting = d.Reports.Waiting
		}
		row(d.Name, d.State, d.Waiting, d.Rejected, r.age(d.Oldest, ""), choose(d.NextTry.IsZero(), "", "in "+r.age(d.NextTry, "")), d.LastError)
	}
	if len(r.Satellites) > 0 {
		row()
		row("SATELLITE", "NORAD", "ELEMENTS", "AGE")
	}
	for _, s := range r.Satellites {
		row(s.Name, s.NORAD, s.Elements, r.age(s.Epoch, ""))
	}
	if notes := r.notes(); len(notes) > 0 {
		row()
		for _, note := range notes {
			row(note)
		}
	}

	row()
	row(choose(len(r.Problems) == 0, "Nothing needs your attention.", "Needs your attention:"))
	for _, problem := range r.Problems {
		row("- " + problem)
	}
	return table.Flush()
}

// notes are what the tables cannot say: why frames are held, and failures that cost none.
func (r *Report) notes() (notes []string) {
	note := func(subject, failure string) {
		if failure != "" {
			notes = append(notes, "Note: "+subject+": "+failure)
		}
	}
	if r.DroppedLogLines > 0 {
		note("log", display.Count(int(r.DroppedLogLines), "line")+" dropped, because nothing was reading it")
	}
	for _, frame := range r.LastHeld {
		note(fmt.Sprintf("frame %d is held (%s)", frame.ID, frame.Held), frame.Detail+". To release it: "+frame.Release)
	}
	for _, guess := range r.Likely {
		note("unidentified", guess.Advice)
	}
	if r.Directory != nil {
		for _, text := range r.Directory.Notes {
			note("directory", text)
		}
	}
	for _, s := range r.Sources {
		note("rigctld of "+s.Name, s.RigError)
		note("rotctld of "+s.Name, s.RotatorError)
		if s.Suggestion != "" {
			note(s.Name, "it hears next to nothing from part of the sky. If it follows, add under follow: "+s.Suggestion)
		}
	}
	for _, d := range r.Destinations {
		if d.Reports != nil && r.Running {
			note(d.Name, fmt.Sprintf(`%s sent, %d dropped; PSK Reporter confirms none, but "sidsd heard CALLSIGN" shows what it has`, display.Count(int(d.Reports.Sent), "report"), d.Reports.Dropped))
		}
	}
	for _, a := range r.Alerts {
		note(a.Name, a.LastError)
	}
	for _, d := range r.Downloads {
		note(d.URL, d.LastError)
	}
	return notes
}

func (c Clock) describe() string {
	switch {
	case c.Mode != "auto":
		return "trusted, as the config says"
	case c.Trusted:
		return "synchronised"
	}
	return "not synchronised"
}

func (r *Report) age(t display.Time, suffix string) string {
	if t.IsZero() {
		return ""
	}
	return display.Span(r.Time.Sub(t.Time).Abs()) + suffix
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

// Line sums the report up for "systemctl status".
func (r *Report) Line() string {
	var connected, waiting int
	var heard, delivered int64
	for _, source := range r.Sources {
		heard += source.Frames
		if source.Connected {
			connected++
		}
	}
	for _, destination := range r.Destinations {
		delivered += destination.Delivered
		waiting += destination.Waiting
	}
	line := fmt.Sprintf("%d of %s connected; %d heard, %d delivered, %d waiting",
		connected, display.Count(len(r.Sources), "TNC"), heard, delivered, waiting)
	if len(r.Problems) > 0 {
		line += fmt.Sprintf(`; %s (see "sidsd status"): %s`, display.Count(len(r.Problems), "problem"), r.Problems[0])
	}
	return line
}

// DescribeRepair says what a repair did, and what it cost.
func DescribeRepair(repair queue.Repair) string {
	return fmt.Sprintf("the damaged database was moved to %s; recovered %s, "+
		"%d of them still to be delivered; undelivered frames known to be lost: %d",
		repair.MovedTo, display.Count(repair.Recovered, "frame"), repair.Owed, repair.Lost)
}
