package replay

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/timezone"
	"github.com/sidsd/sidsd/kiss/capture"
)

// This file finds the start of a file whose frames have no times.

// The errors of a file that could be replayed, if a person said more about its times.
var (
	errNeedsZone = errors.New("give the zone of the computer that wrote it, such as --zone Europe/Berlin or --zone UTC")
	errNeedsTime = errors.New("the time of its first frame, such as --start 2026-05-01T10:21:00Z")
)

var timesLacking = map[capture.Format]string{
	capture.Table:          ` (no column named "time")`,
	capture.JSONLines:      ` (no key named "time")`,
	capture.SatNOGSNetwork: " (they are in the names that SatNOGS gives)",
	capture.Direwolf:       ` with a date and year (Direwolf writes them with -T "%F %T %z")`,
}

// starts is what must be known of all files before one gets its start.
type starts struct {
	timed map[string]string // the names of the files with times, by stem
	// unnamed counts the archives' files that only --start could give a time. An archive
	// has many passes, so that is not taken for more than one.
	unnamed int
}

func stem(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }

func newStarts(files []file) *starts {
	s := &starts{timed: map[string]string{}}
	for _, f := range files {
		switch {
		case f.err != nil || f.frames == 0:
		case !f.untimed():
			s.timed[stem(f.Name)] = f.Name
		case f.InArchive && f.nameStart.IsZero():
			s.unnamed++
		}
	}
	return s
}

// usesName reports whether a file's name gives its start. Outside an archive, --start comes first.
func (r *Replay) usesName(f *file) bool {
	return f.untimed() && !f.nameStart.IsZero() && (f.InArchive || r.Start.IsZero())
}

// setStart says why, if it cannot.
func (r *Replay) setStart(f *file, all *starts) error {
	var shift time.Duration
	switch f.start = f.nameStart; {
	case !r.usesName(f) && f.InArchive && (r.Start.IsZero() || all.unnamed > 1):
		return fmt.Errorf("it has no times%s, and none is made up; replay it alone, by this name, with %w",
			timesLacking[f.format], errNeedsTime)
	case !r.usesName(f) && r.Start.IsZero():
		return fmt.Errorf("it has no times%s, and none is made up; give %w", timesLacking[f.format], errNeedsTime)
	case !r.usesName(f):
		f.start = r.Start
	case f.nameInUTC:
	case r.Options.Zone == nil:
		return fmt.Errorf("it has no times, and its name says %s but no zone; %w, or else --start",
			f.nameStart.Format(time.DateTime), errNeedsZone)
	default:
		f.start, shift = timezone.Resolve(f.nameStart, r.Options.Zone)
	}
	switch {
	case shift != 0:
		return fmt.Errorf("the clocks were changed at the time in its name; replay it alone, with %w", errNeedsTime)
	case r.usesName(f) && f.start.After(r.Now):
		return fmt.Errorf("the time in its name is in the future; check --zone, or replay it alone, with %w",
			errNeedsTime)
	case float64(f.frames-1)*float64(r.Interval) > float64(r.Now.Sub(f.start)):
		return fmt.Errorf("%s, %v apart from %v on, would reach into the future; "+
			"give an earlier --start or a shorter --interval",
			display.Count(f.frames, "frame"), r.Interval, display.Time{Time: f.start})
	}
	return nil
}

// UsesNames reports whether Survey took any file's start from its name.
func (r *Replay) UsesNames() bool { return r.namedStarts > 0 }

// LacksTimes reports whether Survey refused any file for want of a time or a zone.
func (r *Replay) LacksTimes() bool { return len(r.lackingTimes) > 0 }

// CheckStart says what is wrong with Start and Interval.
func (r *Replay) CheckStart() error {
	if r.Interval < time.Millisecond {
		return errors.New("--interval must be 1ms or more, or identical beacons would be taken for one")
	}
	if err := r.checkTime(r.Start); err != nil && !r.Start.IsZero() {
		return fmt.Errorf("--start: %w", err)
	}
	return nil
}
