package passes

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/track"
)

const (
	// tick is the grain of the choice. At least one lies between two slots, so that
	// a modem's last frames of one satellite are not taken for the next one's.
	tick = 10 * time.Second
	// shortestPiece is the least that is worth following of a pass that is cut.
	shortestPiece = 30 * time.Second
	// margin is planned on both sides of a window, so that the choice depends
	// little on when it is made, and a restart in mid-pass carries on.
	margin = 2 * time.Hour
)

// A candidate is a pass that some source of the group can take, as a slot of all that its antenna
// can see without a long break.
type candidate struct {
	Slot
	rank   int // twice the priority, less one if it never sets
	regard Regard
	trial  span // zero if it has none
}

// A Schedule is what a group follows.
type Schedule struct {
	Slots []Slot             // one at a time, in order; none for an SDR that steers no antenna
	SDRs  map[string]SDRPlan // by source, for those that hear more than that
}

// of returns the slots that a source may take part in, in order of their start.
func (s *Schedule) of(source string) []Slot {
	if plan, isSDR := s.SDRs[source]; isSDR {
		return plan.Slots
	}
	return s.Slots
}

// Schedule returns the slots that have some part between from and to. Passes of a higher
// priority are booked first, and the rest share what is left. If ctx ends, the result is of no use.
func (g *Group) Schedule(ctx context.Context, targets []Target, from, to time.Time) Schedule {
	day := newTimetable(g, from.Add(-margin).Truncate(tick), to.Add(margin))
	ranks := map[int][]*candidate{}
	for _, target := range targets {
		if ctx.Err() != nil {
			return Schedule{}
		}
		passes := g.candidates(target, day.start, day.time(len(day.taken)))
		g.weigh(&target, passes, from)
		for _, p := range passes {
			ranks[p.rank] = append(ranks[p.rank], p)
		}
	}
	var all []*candidate
	var booked []candidate
	for _, rank := range slices.Backward(slices.Sorted(maps.Keys(ranks))) {
		if all = append(all, ranks[rank]...); g.Rotator != nil || g.Sources[0].SDR == nil {
			booked = append(booked, day.book(ranks[rank])...)
		}
	}
	slices.SortFunc(booked, func(a, b candidate) int { return a.Start.Compare(b.Start) })
	if g.Rotator != nil {
		booked = g.steer(booked)
	}
	outside := func(s Slot) bool { return !s.End.After(from) || !s.Start.Before(to) }
	schedule := Schedule{SDRs: map[string]SDRPlan{}}
	for _, p := range booked {
		if !outside(p.Slot) {
			schedule.Slots = append(schedule.Slots, p.Slot)
		}
	}
	explain(schedule.Slots, all, 1)
	for i := range g.Sources {
		if source := &g.Sources[i]; source.SDR != nil {
			plan := day.planSDR(source, all, booked)
			plan.Slots = slices.DeleteFunc(plan.Slots, outside)
			explain(plan.Slots, all, source.SDR.Channels)
			schedule.SDRs[source.Name] = plan
		}
	}
	return schedule
}

func (g *Group) candidates(target Target, from, to time.Time) (passes []*candidate) {
	found, _ := g.Station.Passes(target.Orbit, from, to) // The passes before a re-entry still count.
	for _, f := range found {
		p := &candidate{rank: 2 * target.Priority, Slot: Slot{
			Target: target, Start: cmp.Or(f.AOS, from), End: cmp.Or(f.LOS, to),
			MaxElevation: f.MaxElevation, EndsAtLOS: !f.LOS.IsZero(),
		}}
		if f.AOS.IsZero() && f.LOS.IsZero() { // It would otherwise take all the time from its equals.
			p.rank--
		}
		p.Downlinks = map[string]Downlink{}
		for _, source := range g.Sources {
			if downlink, hears := target.Downlinks[source.Name]; hears && f.MaxElevation >= source.MinElevation {
				p.Downlinks[source.Name] = downlink
			}
		}
		if len(p.Downlinks) > 0 {
			passes = append(passes, g.visibleParts(p)...)
		}
	}
	return passes
}

// steer plans each slot's moves. The choice allowed for the likely travel between
// slots. Where the real one is longer, the slot of lower rank gives way.
func (g *Group) steer(booked []candidate) (kept []candidate) {
	mechanics := g.Rotator
	for _, p := range booked {
		course := rotator.NewCourse(g.Station, p.Orbit, p.Start, p.End)
		p.Steering = mechanics.Steer(course, func(first rotator.Position) float64 {
			if len(kept) == 0 {
				return 0
			}
			last := &kept[len(kept)-1]
			travel := mechanics.Travel(last.Steering.At(last.End), first)
			if p.outranks(last) { // Its loss only settles a tie.
				return travel.Seconds() / 1000
			}
			return max(travel-p.Start.Sub(last.End), 0).Seconds() + travel.Seconds()/1000
		})
		var fits bool
		if kept, fits = g.makeRoom(kept, &p); fits {
			kept = append(kept, p)
		}
	}
	return kept
}

// outranks reports whether another slot is to give way to this one.
func (p *candidate) outranks(other *candidate) bool {
	return p.rank > other.rank || p.rank == other.rank && p.weight(p.Start) > 1.5*other.weight(other.End.Add(-tick))
}

// makeRoom shortens next, or the end of kept, until the rotator can get from one
// to the other. It drops what becomes too short.
func (g *Group) makeRoom(kept []candidate, next *candidate) (_ []candidate, fits bool) {
	for len(kept) > 0 {
		last := &kept[len(kept)-1]
		if g.Rotator.Travel(last.Steering.At(last.End), next.Steering.At(next.Start)) <= next.Start.Sub(last.End) {
			break
		}
		if !next.outranks(last) {
			if next.Start = next.Start.Add(time.Second); next.End.Sub(next.Start) < shortestPiece {
				return kept, false
			}
			continue
		}
		last.End, last.EndsAtLOS = last.End.Add(-time.Second), false
		if last.End.Sub(last.Start) < shortestPiece {
			kept = kept[:len(kept)-1]
		}
	}
	return kept, true
}

// worth is what a second at some elevation counts for. Below 10° most stations
// hear little. Above it, height only settles ties.
func worth(elevation track.Degrees) float64 {
	if elevation < 10 {
		return 0.2
	}
	return 1 + float64(elevation)/1000
}
