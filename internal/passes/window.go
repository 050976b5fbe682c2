package passes

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/track"
)

const (
	// retuneCost is charged for moving an SDR's window, in seconds of useful time. The gap itself is
	// under a second, but it may fall in a frame on every channel.
	retuneCost = 20.0
	// rankFactor is how many passes of one rank it takes to outweigh one of the next.
	rankFactor = 40.0
	// incumbency is how much better a satellite must be to take the channel of another.
	incumbency = 1.3
)

// An SDRPlan is the window and the channels of one SDR.
type SDRPlan struct {
	Slots   []Slot // in order of their start; several may be under way at once
	windows []window
}

// A window is where an SDR is tuned, from some time on.
type window struct {
	from   time.Time
	centre track.Hertz
}

// centreAt returns 0 if nothing is planned.
func (p *SDRPlan) centreAt(t time.Time) track.Hertz {
	if len(p.windows) == 0 {
		return 0
	}
	next := sort.Search(len(p.windows), func(i int) bool { return p.windows[i].from.After(t) })
	return p.windows[max(next-1, 0)].centre
}

// A bid is a pass that wants one of an SDR's channels.
type bid struct {
	*candidate
	downlink Downlink
	first    int       // its first tick
	worths   []float64 // of each of its ticks
	fits     []bool    // by the index of a centre
}

func (b *bid) worth(now int) float64 { return b.worths[now-b.first] }

// A windowPlanner shares an SDR out among the passes of a stretch of time.
type windowPlanner struct {
	*timetable
	source  *Source
	centres []track.Hertz
	up      [][]*bid // by tick, the most valuable first
}

// planSDR chooses the windows that give the most useful time, and then the channels in them.
// steered has the slots of the group's antenna, if it has one, and those come first.
func (t *timetable) planSDR(source *Source, passes []*candidate, steered []candidate) SDRPlan {
	w := &windowPlanner{timetable: t, source: source, up: make([][]*bid, len(t.taken))}
	bids := w.bids(passes, steered)
	if len(bids) == 0 {
		return SDRPlan{}
	}
	w.findCentres(bids)
	chosen := w.bestWindows()
	plan := SDRPlan{Slots: w.assignChannels(chosen)}
	for now, centre := range chosen {
		if now == 0 || centre != chosen[now-1] {
			plan.windows = append(plan.windows, window{t.time(now), w.centres[centre]})
		}
	}
	return plan
}

func (w *windowPlanner) bids(passes []*candidate, steered []candidate) (bids []*bid) {
	weights := rankWeights(passes)
	for _, p := range passes {
		downlink, hears := p.Downlinks[w.source.Name]
		if !hears {
			continue
		}
		b := &bid{candidate: p, downlink: downlink, first: int(p.Start.Sub(w.start) / tick)}
		for now := b.first; now < len(w.up) && w.time(now).Before(p.End); now++ {
			middle := w.time(now).Add(tick / 2)
			look, _ := w.Station.Look(p.Orbit, middle) // A failure counts as the horizon.
			worth := tick.Seconds() * w.worthOf(look) * weightInRank(p.weight(w.time(now)), weights[p.rank])
			next := sort.Search(len(steered), func(i int) bool { return steered[i].End.After(middle) })
			if next < len(steered) && steered[next].NORAD == p.NORAD && !steered[next].Start.After(middle) {
				worth = tick.Seconds() * math.Pow(rankFactor, mostRanks)
			}
			if b.worths = append(b.worths, worth); worth > 0 {
				w.up[now] = append(w.up[now], b)
			}
		}
		bids = append(bids, b)
	}
	for now, up := range w.up {
		slices.SortFunc(up,
			func(a, b *bid) int { return cmp.Or(cmp.Compare(b.worth(now), a.worth(now)), a.NORAD-b.NORAD) })
	}
	return bids
}

// worthOf is what a second of a satellite counts for, in some direction.
func (w *windowPlanner) worthOf(look track.Look) float64 {
	return worth(look.Elevation) * w.source.clarity(look)
}

// weightInRank joins what has been learnt of a satellite with the weight of its rank. Above the
// lowest rank the learning counts for less, or a silent satellite would lose to a lower priority.
func weightInRank(learnt, rank float64) float64 {
	if rank > 1 {
		learnt = 0.3 + 0.7*learnt
	}
	return learnt * rank
}

// mostRanks bounds the weights, so that the least of them still shows in a sum.
const mostRanks = 6

func rankWeights(passes []*candidate) map[int]float64 {
	weights := map[int]float64{}
	for _, p := range passes {
		weights[p.rank] = 0
	}
	ranks := slices.Sorted(maps.Keys(weights))
	for i, rank := range ranks {
		weights[rank] = math.Pow(rankFactor, float64(i)*min(1, (mostRanks-1.0)/float64(len(ranks))))
	}
	return weights
}

// findCentres takes those points of a grid that hold some downlink.
func (w *windowPlanner) findCentres(bids []*bid) {
	rate, centres := w.source.SDR.Rate, map[track.Hertz]bool{}
	step := track.Hertz(rate / 48)
	for _, b := range bids {
		for i := track.Hertz(-24); i <= 24; i++ {
			centre := (b.downlink.Frequency/step + i) * step
			if radio.InWindow(centre, rate, b.downlink.Frequency, b.downlink.Modem.Width) {
				centres[centre] = true
			}
		}
	}
	w.centres = slices.Sorted(maps.Keys(centres))
	known := map[Downlink][]bool{}
	for _, b := range bids {
		if b.fits = known[b.downlink]; b.fits != nil {
			continue
		}
		for _, centre := range w.centres {
			b.fits = append(b.fits, radio.InWindow(centre, rate, b.downlink.Frequency, b.downlink.Modem.Width))
		}
		known[b.downlink] = b.fits
	}
}

// bestWindows is dynamic programming over the ticks. It returns the index of a centre for each.
func (w *windowPlanner) bestWindows() []int {
	behind := make([]float64, len(w.centres)) // how far each centre's best plan is behind the best of all
	leaders := make([]int, len(w.up))         // by tick: the centre of that best plan, up to there
	retuned := make([][]bool, len(w.up))      // by tick and centre: its plan comes from the leader before
	for now, up := range w.up {
		retuned[now] = make([]bool, len(w.centres))
		for centre := range w.centres {
			if behind[centre] > retuneCost {
				behind[centre], retuned[now][centre] = retuneCost, true
			}
			free := w.source.SDR.Channels
			for _, b := range up {
				if b.fits[centre] && free > 0 {
					behind[centre], free = behind[centre]-b.worth(now), free-1
				}
			}
		}
		least := slices.Min(behind)
		leaders[now] = slices.Index(behind, least)
		for centre := range behind {
			behind[centre] -= least
		}
	}
	chosen, centre := make([]int, len(w.up)), leaders[len(w.up)-1]
	for now := len(w.up) - 1; now >= 0; now-- {
		if chosen[now] = centre; retuned[now][centre] {
			centre = leaders[now-1]
		}
	}
	return chosen
}

// assignChannels gives each tick's channels to the best passes in its window.
func (w *windowPlanner) assignChannels(centres []int) (slots []Slot) {
	since := map[*bid]int{} // the tick at which each pass got the channel that it has
	end := func(b *bid, now int) {
		part := b.Slot
		part.Downlinks = map[string]Downlink{w.source.Name: b.downlink}
		part.Start, part.End = later(b.Start, w.time(since[b])), earlier(b.End, w.time(now))
		part.EndsAtLOS = b.EndsAtLOS && part.End.Equal(b.End)
		if part.End.Sub(part.Start) >= min(shortestPiece, b.End.Sub(b.Start)) {
			slots = append(slots, part)
		}
		delete(since, b)
	}
	for now, up := range w.up {
		claim := func(b *bid) float64 {
			if _, has := since[b]; has {
				return b.worth(now) * incumbency
			}
			return b.worth(now)
		}
		up = slices.DeleteFunc(up, func(b *bid) bool { return !b.fits[centres[now]] })
		slices.SortStableFunc(up, func(a, b *bid) int { return cmp.Compare(claim(b), claim(a)) })
		up = up[:min(len(up), w.source.SDR.Channels)]
		for b := range since {
			if !slices.Contains(up, b) {
				end(b, now)
			}
		}
		for _, b := range up {
			if _, has := since[b]; !has {
				since[b] = now
			}
		}
	}
	for b := range since {
		end(b, len(w.up))
	}
	slices.SortFunc(slots, func(a, b Slot) int { return cmp.Or(a.Start.Compare(b.Start), a.NORAD-b.NORAD) })
	return slots
}
