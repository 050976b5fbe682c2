package passes

import (
	"math"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/track"
)

// gpredict follows by that program's rules. Once a second it tunes to the present
// frequency, and if the satellite is over 5° from the aim it aims as far ahead. A
// pass that crosses north is flipped whole, where the mast can. It keeps a
// satellite until it sets, and then takes any that is up, or else waits where the
// next will rise.
type gpredict struct {
	group   *Group
	passes  []*candidate // those that have not set, in the order that they rise
	current *candidate
	flipped bool
	cycled  time.Time
	dial    track.Hertz
	aim     rotator.Position
}

func newGpredict(g *Group, targets []Target, from, to time.Time) *gpredict {
	p := &gpredict{group: g}
	for _, target := range targets {
		p.passes = append(p.passes, g.candidates(target, from, to.Add(24*time.Hour))...)
	}
	slices.SortStableFunc(p.passes, func(a, b *candidate) int { return a.Start.Compare(b.Start) })
	return p
}

func (p *gpredict) orders(now time.Time) orders {
	if now.Sub(p.cycled) >= time.Second {
		p.cycled = now
		if p.current == nil || !now.Before(p.current.End) {
			p.choose(now)
		}
		p.cycle(later(now, p.current.Start))
	}
	o := orders{dial: p.dial, aim: p.aim}
	if !now.Before(p.current.Start) {
		o.orbit = p.current.Orbit
	}
	return o
}

func (p *gpredict) choose(now time.Time) {
	p.passes = slices.DeleteFunc(p.passes, func(c *candidate) bool { return !now.Before(c.End) })
	p.current = p.passes[0]
	for _, c := range p.passes { // "Any" is taken as the first in the list of satellites.
		if !c.Start.After(now) && c.NORAD < p.current.NORAD {
			p.current = c
		}
	}
	p.flipped = p.group.Rotator.Max.Elevation > 90 && p.crossesNorth()
}

func (p *gpredict) crossesNorth() bool {
	last, _ := p.group.Station.Look(p.current.Orbit, p.current.Start)
	for t := p.current.Start; t.Before(p.current.End.Add(time.Second)); t = t.Add(time.Second) {
		look, _ := p.group.Station.Look(p.current.Orbit, t)
		if abs(look.Azimuth-last.Azimuth) > 180 {
			return true
		}
		last = look
	}
	return false
}

func (p *gpredict) cycle(now time.Time) {
	at := func(t time.Time) (rotator.Position, track.Look) {
		look, _ := p.group.Station.Look(p.current.Orbit, t)
		if p.flipped {
			behind := track.Degrees(math.Mod(float64(look.Azimuth)+180, 360))
			return rotator.Position{Azimuth: behind, Elevation: 180 - look.Elevation}, look
		}
		return rotator.Position{Azimuth: look.Azimuth, Elevation: look.Elevation}, look
	}
	near := func(a, b rotator.Position) bool {
		return max(abs(a.Azimuth-b.Azimuth), abs(a.Elevation-b.Elevation)) <= 5
	}
	present, look := at(now)
	if p.dial = look.Doppler(carrier); near(present, p.aim) {
		return
	}
	p.aim = present
	for t := now; t.Before(earlier(p.current.End, now.Add(20*time.Minute))); t = t.Add(time.Second) {
		ahead, _ := at(t)
		if !near(ahead, present) {
			break
		}
		p.aim = ahead
	}
	p.aim = p.group.Rotator.Clamp(p.aim)
}
