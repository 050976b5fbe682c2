package passes

import (
	"cmp"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/radio/rotator"
)

// cutCost is charged for joining a pass late or leaving it early, in seconds of that pass's
// useful time. It keeps the station from hopping between satellites for little gain.
const cutCost = 8.0

// A timetable is a stretch of time in ticks, some of which are taken.
type timetable struct {
	*Group
	start time.Time
	taken []bool
}

func newTimetable(g *Group, start, end time.Time) *timetable {
	return &timetable{Group: g, start: start, taken: make([]bool, end.Sub(start)/tick)}
}

func (t *timetable) time(i int) time.Time { return t.start.Add(time.Duration(i) * tick) }

// An opening is the ticks of a pass that are free, from first to last.
type opening struct {
	*candidate
	first, last int
}

// A piece is part of an opening, at the end of a chain of pieces.
type piece struct {
	opening     *opening
	first, last int
	direction   rotator.Position // in its last tick
	total       float64          // the useful time of the whole chain
	previous    *piece
}

// book takes the pieces of some passes that give the most useful time.
func (t *timetable) book(passes []*candidate) (booked []candidate) {
	for p := t.bestChain(t.openings(passes)); p.opening != nil; p = p.previous {
		part := *p.opening.candidate
		part.Start, part.End = later(part.Start, t.time(p.first)), earlier(part.End, t.time(p.last+1))
		part.EndsAtLOS = part.EndsAtLOS && part.End.Equal(p.opening.End)
		booked = append(booked, part)
		for i := max(p.first-1, 0); i <= min(p.last+1, len(t.taken)-1); i++ {
			t.taken[i] = true
		}
	}
	return booked
}

// openings returns what is free of some passes, in the order that it starts.
func (t *timetable) openings(passes []*candidate) (openings []*opening) {
	for _, p := range passes {
		rise, set := int(p.Start.Sub(t.start)/tick), int((p.End.Sub(t.start)-1)/tick)
		for first := rise; first <= set; first++ {
			last := first - 1
			for last < set && !t.taken[last+1] {
				last++
			}
			if first == rise && last == set || time.Duration(last-first)*tick >= shortestPiece {
				openings = append(openings, &opening{p, first, last})
			}
			first = last + 1
		}
	}
	slices.SortFunc(openings, func(a, b *opening) int { return cmp.Or(a.first-b.first, a.NORAD-b.NORAD) })
	return openings
}

// An ending is the chains that stop with one tick, and the best that stops by then.
type ending struct {
	chains []*piece
	best   *piece
}

// bestChain is dynamic programming over the ticks. For each opening it keeps the
// best chain that is on it now, which either was on it a tick ago or has just come
// from an earlier ending. The chain that it returns starts with an empty piece.
func (t *timetable) bestChain(openings []*opening) *piece {
	longestGap := 1
	if t.Rotator != nil {
		longestGap += int(t.Rotator.LongestTravel() / tick)
	}
	recent := slices.Repeat([]ending{{best: &piece{}}}, longestGap+1) // by the ticks that have passed since
	var running []piece
	for now := range t.taken {
		for ; len(openings) > 0 && openings[0].first == now; openings = openings[1:] {
			running = append(running, piece{opening: openings[0]})
		}
		ended := ending{best: recent[0].best}
		for i := range running {
			t.extend(&running[i], now, recent)
			stopped := running[i]
			if now < stopped.opening.last {
				stopped.total -= cutCost * stopped.opening.regard.Weight
			}
			if ended.chains = append(ended.chains, &stopped); stopped.total > ended.best.total {
				ended.best = &stopped
			}
		}
		running = slices.DeleteFunc(running, func(p piece) bool { return p.opening.last == now })
		copy(recent[1:], recent)
		recent[0] = ended
	}
	return recent[0].best
}

// extend adds a tick to a piece, or starts it afresh if a better chain leads here.
func (t *timetable) extend(p *piece, now int, recent []ending) {
	o := p.opening
	look, _ := t.Station.Look(o.Orbit, t.time(now).Add(tick/2)) // A failure counts as the horizon.
	p.last, p.direction = now, rotator.Toward(look)
	cost := cutCost * o.regard.Weight
	if now == o.first {
		cost, p.total = 0, -1
	}
	join := func(previous *piece) {
		if previous.total-cost > p.total {
			p.first, p.previous, p.total = now, previous, previous.total-cost
		}
	}
	join(recent[len(recent)-1].best)
	for gap := 1; gap < len(recent)-1 && recent[gap].best.total-cost > p.total; gap++ {
		for _, chain := range recent[gap].chains {
			if t.Rotator.LikelyTravel(chain.direction, p.direction) <= time.Duration(gap)*tick {
				join(chain)
			}
		}
	}
	for source := range t.seeing(&o.Target, look) {
		p.total += tick.Seconds() * worth(look.Elevation) * source.clarity(look) * o.weight(t.time(now))
	}
}
