package intake

import (
	"maps"
	"strings"
	"time"
	"unicode"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/sky/directory"
)

// An Assignment is what a person adds to the evidence of held frames. With none
// of its choices made, it runs the current rules over them.
type Assignment struct {
	Satellite   *catalog.Satellite // sent them, whatever the rules say
	Offset      *time.Duration     // corrects their times; 0 says that they are right
	ArrivalTime bool               // when they were read counts, and not a modem's timestamp
	Now         time.Time
}

// Assign judges a held record again. If a new time does not release it, the
// record stays as it was, so that another can be tried, and the warning says why.
func (r *Rules) Assign(record *queue.Record, a Assignment) (warning string) {
	o := Stored(record)
	moved := a.Offset != nil || a.ArrivalTime
	switch {
	case a.ArrivalTime && o.TimedBy != ByModem:
		return "only a frame that a modem stamped has a time of arrival to use"
	case a.ArrivalTime:
		o.Time, o.TimedBy, o.Arrival = o.Arrival, ByStation, time.Time{}
	case a.Offset != nil:
		o.Time, o.TimedBy, o.Arrival = o.Time.Add(*a.Offset), ByPerson, a.Now
		o.Doubted, o.Stamp, o.ZoneShift = false, clock.Stamp{}, 0
	}
	if a.Satellite != nil {
		o.Chosen = a.Satellite.NORAD
	}
	d := r.Decide(o)
	switch {
	case moved && d.blamesTime:
		return "at that time a frame stays held: " + d.Record.Detail
	case d.Record.Held != queue.HoldClock: // A choice of satellite is not kept for later.
		d.replace(record)
	}
	return d.Warning
}

// ReleaseFromClock judges a record again that was held for the clock in this
// boot, now that the clock is right, with its times corrected.
func (r *Rules) ReleaseFromClock(record *queue.Record, now clock.Stamp) (warning string) {
	o := Stored(record)
	o.Time = clock.Correct(o.Time, o.Stamp, now)
	if o.TimedBy != ByStation {
		o.Arrival = clock.Correct(o.Stamp.Wall, o.Stamp, now)
	}
	o.Doubted, o.Stamp = false, clock.Stamp{}
	d := r.Decide(o)
	d.replace(record)
	return d.Warning
}

// Renumber judges the frames again that wait under an id which the config or its
// directory has since corrected, and returns how many there were.
func (r *Rules) Renumber(q *queue.Queue) (frames int, err error) {
	ids, namesakes := map[string]int{}, map[string]int{} // by folded name
	for _, other := range r.Others {
		name := foldCase(other.Name)
		if namesakes[name]++; namesakes[name] == 1 && !other.Excluded {
			ids[name] = other.NORAD
		} else {
			delete(ids, name)
		}
	}
	for _, satellite := range r.Configured {
		ids[foldCase(satellite.Name)] = satellite.NORAD
	}
	if len(r.MissingLists) > 0 { // The missing one may have the ids that the frames have now.
		maps.DeleteFunc(ids, func(_ string, norad int) bool { return r.WithID(norad).IDListed })
	}
	return q.Renumber(ids, func(record *queue.Record) {
		satellite := r.WithID(ids[foldCase(record.Satellite)]) // The name is one of those in ids.
		o := Stored(record)
		switch {
		case o.Chosen != 0 && (!satellite.Discovered || directory.IsTemporary(o.Chosen)):
			o.Chosen = satellite.NORAD
		case o.Chosen != 0: // The person may have meant a namesake.
			o.Chosen, o.Formerly = 0, record.NORAD
		case o.Claimed == 0 || o.Formerly != 0:
			o.Formerly = record.NORAD
		}
		if o.Followed == record.NORAD {
			o.Followed = satellite.NORAD
		}
		o.Claimed = satellite.NORAD
		d := r.Decide(o)
		if d.Satellite != nil {
			d.Record.Pass = record.Pass
		}
		d.replace(record)
	})
}

// ReleaseFromLists judges the frames again that were held for want of a list, and
// returns how many of them now have a satellite.
func (r *Rules) ReleaseFromLists(q *queue.Queue) (released int, err error) {
	if len(r.MissingLists) > 0 {
		return 0, nil
	}
	err = q.Relabel(queue.Filter{Held: queue.HoldDirectory}, func(record *queue.Record) {
		if r.Assign(record, Assignment{}); record.Held == "" {
			released++
		}
	})
	return released, err
}

// foldCase gives two names the same form if strings.EqualFold, by which the queue
// compares them, takes them for equal.
func foldCase(name string) string {
	return strings.Map(func(r rune) rune {
		lowest := r
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			lowest = min(lowest, other)
		}
		return lowest
	}, name)
}

func (d *Decision) replace(record *queue.Record) {
	d.Record.ID = record.ID
	*record = d.Record
}
