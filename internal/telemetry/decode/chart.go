package decode

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/plot"
	"github.com/sidsd/sidsd/internal/telemetry/wod"
)

// maxUnchosen is the most fields that are plotted without being asked for.
const maxUnchosen = 8

// A Chart gathers entries' numbers for a plot.
type Chart struct {
	Fields  []string // all numeric fields if empty
	Untimed int      // values left out for want of a time

	numeric            []string
	lines              []*line
	byClock, byHearing bool
}

type line struct {
	satellite, key string
	plot.Series
}

// Add takes an entry's values, unless it has an error.
func (c *Chart) Add(entry *Entry) {
	for _, report := range entry.Reports {
		if entry.Err != nil || len(c.Fields) == 0 && report.Kind == wod.KindHeader {
			continue
		}
		for _, field := range report.Fields {
			if value, ok := field.Number(); ok && (len(c.Fields) == 0 || slices.Contains(c.Fields, field.Key)) {
				c.add(entry, &report, field, value)
			}
		}
	}
}

func (c *Chart) tooMany() bool { return len(c.Fields) == 0 && len(c.numeric) > maxUnchosen }

func (c *Chart) add(entry *Entry, report *telemetry.Report, field telemetry.Field, value float64) {
	if !slices.Contains(c.numeric, field.Key) {
		c.numeric = append(c.numeric, field.Key)
	}
	at := report.Time
	switch {
	case c.tooMany():
		return
	case !at.IsZero():
		c.byClock = true
	case !entry.Heard.IsZero():
		c.byHearing, at = true, entry.Heard
	default:
		c.Untimed++
		return
	}
	unit := field.Unit
	if unit == telemetry.UnitRaw {
		unit = "raw counts"
	}
	i := slices.IndexFunc(c.lines, func(l *line) bool {
		return l.satellite == report.Satellite && l.key == field.Key && l.Unit == unit
	})
	if i < 0 {
		i, c.lines = len(c.lines), append(c.lines,
			&line{report.Satellite, field.Key, plot.Series{Label: label(field), Unit: unit}})
	}
	c.lines[i].Points = append(c.lines[i].Points, plot.Point{UnixMilli: at.UnixMilli(), Value: value})
}

// Plot returns what was gathered, or says why it cannot be drawn.
func (c *Chart) Plot() (*plot.Plot, error) {
	for _, key := range c.Fields {
		if !slices.Contains(c.numeric, key) {
			return nil, fmt.Errorf("%s has no numbers to draw; take it out of --fields", key)
		}
	}
	switch {
	case c.tooMany():
		return nil, fmt.Errorf("%d fields are too many for one plot; choose among these with --fields:\n%s",
			len(c.numeric), list(c.numeric))
	case len(c.lines) == 0 && c.Untimed > 0:
		return nil, errors.New("these values have no time, from the satellite or the capture; use a capture with times")
	case len(c.lines) == 0:
		return nil, errors.New("no numbers were decoded; leave out --plot to see the frames")
	}
	slices.SortStableFunc(c.lines, func(a, b *line) int {
		return slices.Index(c.Fields, a.key) - slices.Index(c.Fields, b.key)
	})
	var satellites []string
	for _, l := range c.lines {
		if name := cmp.Or(l.satellite, "Unnamed satellite"); !slices.Contains(satellites, name) {
			satellites = append(satellites, name)
		}
	}
	p := &plot.Plot{Title: strings.Join(satellites, ", ") + " telemetry", Clock: c.Clock()}
	for _, l := range c.lines {
		series := l.Series
		if len(satellites) > 1 {
			series.Label = l.satellite + " " + series.Label
		}
		p.Series = append(p.Series, series)
	}
	return p, nil
}

// Clock says whose time the values are drawn against.
func (c *Chart) Clock() string {
	switch {
	case c.byClock && c.byHearing:
		return "satellite time, or time heard where there is none"
	case c.byHearing:
		return "time heard"
	}
	return "satellite time"
}
