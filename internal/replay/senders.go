package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/kiss/capture"
)

const (
	maxGroups   = 20_000 // An APRS channel has thousands of senders.
	maxStranger = 12     // rows of senders that no list knows
)

// What keeps a group's frames back, besides the rules' reasons.
const (
	lacksElements = "no elements of that date"
	lacksZone     = "its file needs --zone"
	lacksTime     = "its file needs --start"
	objected      = "objected"
)

// A SenderTable sums up the frames that a dry run would not send, and finds the flags that would.
type SenderTable struct {
	groups map[groupKey]*group
}

type groupKey struct{ callsign, cause string }

// A group is the frames of one sender that are kept back by one cause.
type group struct {
	groupKey
	frames      int
	first, last time.Time
	likely      []*catalog.Satellite
	why         string // of the first frame
	open        bool   // --sender would release them
}

func (t *SenderTable) add(frame group, when time.Time) {
	g := t.groups[frame.groupKey]
	if g == nil && len(t.groups) >= maxGroups && len(frame.likely) == 0 {
		return
	} else if g == nil {
		g = &group{groupKey: frame.groupKey, why: cmp.Or(frame.why, frame.cause)}
		if t.groups == nil {
			t.groups = map[groupKey]*group{}
		}
		t.groups[g.groupKey] = g
	}
	g.frames, g.open = g.frames+1, g.open || frame.open
	if !when.IsZero() && (g.first.IsZero() || when.Before(g.first)) {
		g.first = when
	}
	if when.After(g.last) {
		g.last = when
	}
	g.likely = addNew(g.likely, frame.likely)
}

func addNew(list, more []*catalog.Satellite) []*catalog.Satellite {
	for _, satellite := range more {
		if !slices.Contains(list, satellite) {
			list = append(list, satellite)
		}
	}
	return list
}

// addHeld files a record that the rules hold.
func (t *SenderTable) addHeld(rules *intake.Rules, record *queue.Record) {
	lead, open := rules.Lead(intake.Stored(record)), intake.IsOpen(record.Held)
	g := group{likely: lead.Fitting, why: record.Detail, open: open}
	g.callsign, g.cause = lead.Callsign, string(record.Held)
	switch {
	case !open:
	case len(lead.Fitting) > 0 && len(rules.WithOrbits(lead.Fitting, record.Time)) == 0:
		g.cause, g.why = lacksElements, ""
	case len(lead.Fitting) == 0 && lead.Objection != "":
		g.cause, g.why = objected, lead.Objection
	}
	t.add(g, record.Time)
}

// AddLackingTimes files the frames of the files that Survey refused for want of a time or a zone.
func (r *Replay) AddLackingTimes(ctx context.Context, t *SenderTable) error {
	options := r.Options
	options.Zone = time.UTC // for the dates alone
	for _, f := range r.lackingTimes {
		cause := lacksTime
		if errors.Is(f.err, errNeedsZone) {
			cause = lacksZone
		}
		add := func(format capture.Format, frame *capture.Frame, damage *capture.DamageError) error {
			if damage == nil && r.mine(format, frame) {
				r.addUntimed(t, &f, *frame, cause)
			}
			return nil
		}
		// Any other fault is reported once the file has its times.
		if err := f.EachFrame(ctx, options, add); err != nil && ctx.Err() != nil {
			return err
		}
	}
	return nil
}

func (r *Replay) addUntimed(t *SenderTable, f *file, frame capture.Frame, cause string) {
	when := cmp.Or(frame.Time, f.nameStart)
	frame.Time = time.Time{} // The sky is no evidence at a time that may be hours out.
	o, _ := r.observe(f.Name, &frame)
	lead := r.Rules.Lead(o.Observation)
	g := group{groupKey: groupKey{lead.Callsign, cause}, likely: lead.Fitting, open: cause == lacksZone}
	if known := r.Identify(f.Name, &frame).Satellite; known != nil {
		g.likely, g.open = []*catalog.Satellite{known}, false
	}
	t.add(g, when)
}

// Empty reports whether no frame is kept back.
func (t *SenderTable) Empty() bool { return len(t.groups) == 0 }

// sorted puts first the senders that point to a satellite, and then the busiest.
func (t *SenderTable) sorted() []*group {
	rank := func(g *group) int {
		if len(g.likely) > 0 || g.cause == objected {
			return 0
		}
		return 1
	}
	return slices.SortedFunc(maps.Values(t.groups), func(a, b *group) int {
		return cmp.Or(rank(a)-rank(b), b.frames-a.frames,
			cmp.Compare(a.callsign, b.callsign), cmp.Compare(a.cause, b.cause))
	})
}

// Print writes a row for each sender and cause.
func (t *SenderTable) Print(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "SENDER\tFRAMES\tDATES\tLIKELY SATELLITE\tWHY NOT SENT")
	var strangers, unlisted int
	for _, g := range t.sorted() {
		if len(g.likely) == 0 && g.cause != objected {
			if strangers++; strangers > maxStranger {
				unlisted += g.frames
				continue
			}
		}
		var likely []string
		for _, satellite := range g.likely {
			likely = append(likely, fmt.Sprintf("%s (%d)", satellite.Name, satellite.NORAD))
		}
		fmt.Fprintf(table, "%s\t%d\t%s\t%s\t%s\n",
			cmp.Or(escape.Printable(g.callsign, 10), "(none)"), g.frames, g.dates(),
			cmp.Or(escape.Printable(strings.Join(likely, " or "), 100), "-"), escape.Printable(g.why, 300))
	}
	if unlisted > 0 {
		fmt.Fprintf(table, "(others)\t%d\t-\t-\t%s more\n", unlisted, display.Count(strangers-maxStranger, "row"))
	}
	return table.Flush()
}

func (g *group) dates() string {
	switch first, last := g.first.Format(time.DateOnly), g.last.Format(time.DateOnly); {
	case g.first.IsZero():
		return "-"
	case first != last:
		return first + " to " + last
	default:
		return first
	}
}

// Remedy returns what would send more: values of --sender, each for a callsign that
// points to one satellite alone and has none yet, and whether --zone is needed.
func (t *SenderTable) Remedy(given []intake.Sender) (senders []string, needsZone bool) {
	likely := map[string][]*catalog.Satellite{}
	for _, g := range t.groups {
		if needsZone = needsZone || g.cause == lacksZone; g.open {
			likely[g.callsign] = addNew(likely[g.callsign], g.likely)
		}
	}
	for _, callsign := range slices.Sorted(maps.Keys(likely)) {
		pattern, err := ax25.ParsePattern(callsign)
		isGiven := slices.ContainsFunc(given, func(s intake.Sender) bool { return s.Callsign == pattern })
		if err == nil && !isGiven && len(likely[callsign]) == 1 {
			senders = append(senders, fmt.Sprintf("%s=%d", pattern, likely[callsign][0].NORAD))
		}
	}
	return senders, needsZone
}

// ParseSenders reads values such as ON01SE=QBEE.
func ParseSenders(c *catalog.Catalog, values []string) (senders []intake.Sender, err error) {
	for _, value := range values {
		callsign, name, _ := strings.Cut(value, "=")
		if strings.TrimSpace(name) == "" {
			return nil, fmt.Errorf("%.40q names no satellite; write CALLSIGN=SATELLITE, such as DP0UWG=UWE-3", value)
		}
		var sender intake.Sender
		if sender.Callsign, err = ax25.ParsePattern(callsign); err != nil {
			return nil, err
		}
		if sender.Satellite, err = c.Find(name); err != nil {
			return nil, err
		}
		for _, other := range senders {
			if other.Callsign == sender.Callsign && other.Satellite != sender.Satellite {
				return nil, fmt.Errorf("%s is given to both %s and %s; keep one",
					sender.Callsign, other.Satellite.Name, sender.Satellite.Name)
			}
		}
		senders = append(senders, sender)
	}
	// The first that fits a frame counts, so a callsign with an SSID goes before one without.
	slices.SortStableFunc(senders, func(a, b intake.Sender) int {
		return strings.Count(b.Callsign.String(), "-") - strings.Count(a.Callsign.String(), "-")
	})
	return senders, nil
}
