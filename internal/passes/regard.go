package passes

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/sidsd/sidsd/track"
)

const (
	// A trial is the best part of one pass, in which a satellite outweighs those that are known to be alive.
	trialLength = 160 * time.Second
	trialWeight = 2.0
	// trialPeak is an elevation that makes a trial fair. Only a satellite that never gets there is tried lower.
	trialPeak track.Degrees = 25
)

// A Regard is what a source has learnt of a satellite.
type Regard struct {
	// Weight is what a second of it counts for beside others of its priority: above 0, and 1 at most.
	Weight float64
	// Due is set if it has gone untried for so long that it should have a trial.
	Due bool
	Why string // for a person, like "heard in 9 of 10 good passes"
}

// Regards returns what a source has learnt of a satellite by some time.
type Regards func(source string, norad int, now time.Time) Regard

// learns reports whether what the station has learnt shapes the group's schedule.
func (g *Group) learns() bool {
	return g.Regards != nil && slices.ContainsFunc(g.Sources, func(s Source) bool { return s.Learns })
}

// regard returns the highest of the sources that can hear a target. One that does not learn values all alike.
func (g *Group) regard(target *Target, now time.Time) (best Regard) {
	for _, source := range g.Sources {
		if _, hears := target.Downlinks[source.Name]; !hears {
			continue
		}
		own := Regard{Weight: 1}
		if source.Learns && g.Regards != nil {
			own = g.Regards(source.Name, target.NORAD, now)
		}
		due := own.Due || best.Due
		if own.Weight > best.Weight {
			best = own
		}
		best.Due = due
	}
	return best
}

// weigh gives a target's passes their regard, and one of those that are not over its trial, if that is due.
// If the trial is lost to another, a later plan chooses the next pass.
func (g *Group) weigh(target *Target, passes []*candidate, now time.Time) {
	regard := g.regard(target, now)
	var chosen *candidate
	var trial span
	highest := LowPass
	for _, p := range passes {
		if p.regard = regard; !regard.Due || !p.End.After(now) || highest >= trialPeak {
			continue
		}
		if best, elevation := g.bestPart(p, now); elevation > highest {
			chosen, trial, highest = p, best, elevation
		}
	}
	if chosen != nil {
		chosen.trial = trial
	}
}

// bestPart returns the trial's length around the highest point of a pass that is in view.
func (g *Group) bestPart(p *candidate, now time.Time) (_ span, highest track.Degrees) {
	if p.End.Sub(p.Start) < trialLength || p.MaxElevation <= LowPass {
		return span{}, 0
	}
	var top time.Time
	// One that never sets has to have its trial before the plan is made again.
	from := later(p.Start, now.Add(-trialLength).Truncate(tick))
	for t := from.Truncate(tick); t.Before(earlier(p.End, from.Add(learningLife/2))); t = t.Add(tick) {
		look, _ := g.Station.Look(p.Orbit, t) // A failure counts as the horizon.
		for range g.seeing(&p.Target, look) {
			if look.Elevation > highest {
				top, highest = t, look.Elevation
			}
		}
	}
	start := earlier(later(top.Add(-trialLength/2), p.Start), p.End.Add(-trialLength))
	return span{start, start.Add(trialLength)}, highest
}

// weight is what a second of the pass counts for, at some time.
func (p *candidate) weight(t time.Time) float64 {
	if !t.Before(p.trial.from) && t.Before(p.trial.to) {
		return trialWeight
	}
	return p.regard.Weight
}

// explain says of each slot why it was chosen, for a radio with so many channels.
func explain(slots []Slot, all []*candidate, channels int) {
	for i := range slots {
		slot := &slots[i]
		var own *candidate
		var rivals []*candidate
		for _, p := range all {
			switch {
			case !p.Start.Before(slot.End) || !slot.Start.Before(p.End):
			case p.NORAD == slot.NORAD:
				own = p
			default:
				rivals = append(rivals, p)
			}
		}
		if own != nil {
			slot.Why = own.why(slot, rivals, channels)
		}
	}
}

func (p *candidate) why(slot *Slot, rivals []*candidate, channels int) string {
	some := func(is func(rival *candidate) bool) bool { return slices.ContainsFunc(rivals, is) }
	var reason string
	switch {
	case len(rivals) == 0:
		reason = "nothing else is up"
	case len(rivals) < channels:
		reason = "a channel is free"
	case p.trial.from.Before(slot.End) && slot.Start.Before(p.trial.to):
		reason = "it is due for a try"
	case some(func(r *candidate) bool { return r.rank == p.rank && r.regard.Weight < p.regard.Weight/1.5 }):
		reason = "it is likelier to be heard"
	case some(func(r *candidate) bool { return r.rank == p.rank && r.regard.Weight > p.regard.Weight*1.5 }):
		reason = "it fills the time that likelier ones leave"
	case some(func(r *candidate) bool { return r.rank == p.rank }):
		reason = "it gives the most useful time"
	case some(func(r *candidate) bool { return r.Priority < p.Priority }):
		reason = fmt.Sprint("it has priority ", p.Priority)
	case some(func(r *candidate) bool { return r.rank < p.rank }):
		reason = "the others never set"
	}
	if reason = cmp.Or(reason, "it fills the time that others leave"); p.regard.Why != "" {
		reason += "; " + p.regard.Why
	}
	return reason
}
