package passes

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"sort"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	// lead is how long before a slot its radios are tuned and its commands start.
	lead = 15 * time.Second
	// shortestRest is the least time that parking between two passes is worth.
	shortestRest = 2 * time.Minute

	planLength = 30 * time.Hour
	planLife   = 6 * time.Hour
	// learningLife is how long a plan holds that goes by what has been learnt.
	learningLife = 3 * time.Hour
	// targetsLife is how long targets hold if the catalog stays the same. Time alone can expire elements.
	targetsLife = time.Minute
	// clockSlack is how far the clock may go back before the plan no longer holds.
	clockSlack = 3 * time.Second

	cycle = 500 * time.Millisecond // how often a follower looks at the time
)

// A Daemon is what passes need of the station. Its methods must not block.
type Daemon interface {
	// Now returns the time, and whether it can be believed.
	Now() (now time.Time, trusted bool)
	// Paused reports whether a person has stopped the following.
	Paused() bool
	// Catalog returns the one in use.
	Catalog() *catalog.Catalog
}

// A Follower plans for one group, tells its radios what is wanted, and says where its
// rotator belongs. Its methods may be called from any goroutine.
type Follower struct {
	Group    Group
	Daemon   Daemon
	Radios   map[string]radio.Radio // by source
	Rotator  *rotator.Rotator       // nil if nothing is steered
	Recorder *Recorder
	Log      *zap.Logger

	plan     atomic.Pointer[plan]
	sessions []*session // only Run's goroutine uses them
}

type plan struct {
	made    time.Time
	targets []Target
	Schedule
}

// Run follows until ctx ends, and then releases the radios and the rotator.
func (f *Follower) Run(ctx context.Context) {
	if f.Rotator != nil {
		f.Rotator.Steer(f.Group.Rotator, f.Aim)
		defer f.Rotator.Release()
	}
	// Planning takes many seconds on a small computer, and must not hold up a pass's start or end.
	planned := make(chan struct{}, 1)
	defer wait.Background(ctx, func(ctx context.Context) { f.keepPlanning(ctx, planned) })()
	beat := time.NewTimer(0)
	defer beat.Stop()
	for {
		select {
		case <-planned:
		case <-beat.C:
			beat.Reset(wait.UntilBeat(cycle))
		case <-ctx.Done():
			now, _ := f.Daemon.Now()
			f.follow(moment{now: now, released: true})
			return
		}
		f.follow(f.moment())
	}
}

func (f *Follower) keepPlanning(ctx context.Context, planned chan<- struct{}) {
	var checked time.Time
	var used *catalog.Catalog
	wait.Every(ctx, time.Second, func() {
		now, trusted := f.Daemon.Now()
		c := f.Daemon.Catalog()
		if !trusted || c == used && now.Sub(checked).Abs() < targetsLife && f.plan.Load().covers(now) {
			return
		}
		checked, used = now, c
		if f.replan(ctx, f.Group.Targets(c, now), now) {
			select {
			case planned <- struct{}{}:
			default:
			}
		}
	})
}

func (f *Follower) replan(ctx context.Context, targets []Target, now time.Time) (changed bool) {
	old, life := f.plan.Load(), planLife
	if f.Group.learns() {
		life = learningLife
	}
	if old.covers(now) && now.Sub(old.made) < life && slices.EqualFunc(old.targets, targets, Target.equal) {
		return false
	}
	// It starts a little back, so that the slot which has just ended is known.
	schedule := f.Group.Schedule(ctx, targets, now.Add(-lead), now.Add(planLength))
	if ctx.Err() != nil {
		return false
	}
	f.plan.Store(&plan{made: now, targets: targets, Schedule: schedule})
	return true
}

// covers is false once the clock has been set back, or far ahead.
func (p *plan) covers(t time.Time) bool {
	return p != nil && t.After(p.made.Add(-clockSlack)) && t.Before(p.made.Add(planLength))
}

// A moment is a time, and where it lies in the plan.
type moment struct {
	now      time.Time
	released bool      // a person has paused, or the clock is not trusted
	active   bool      // neither of those, and there is a plan
	coming   []Slot    // those that are not over
	lastEnd  time.Time // of the slot before them
	sdrs     map[string]SDRPlan
}

func (f *Follower) moment() moment {
	now, trusted := f.Daemon.Now()
	m, p := moment{now: now, released: !trusted || f.Daemon.Paused()}, f.plan.Load()
	if !trusted || !p.covers(now) {
		return m
	}
	over := sort.Search(len(p.Slots), func(i int) bool { return p.Slots[i].End.After(now) })
	if m.coming, m.sdrs, m.active = p.Slots[over:], p.SDRs, !m.released; over > 0 {
		m.lastEnd = p.Slots[over-1].End
	}
	return m
}

// within returns the slot that is under way or starts within some time, or nil.
func (m moment) within(d time.Duration) *Slot {
	if !m.active || len(m.coming) == 0 || m.coming[0].Start.Sub(m.now) > d {
		return nil
	}
	return &m.coming[0]
}

// ahead yields the slots that a source may take part in and that are not over, in order of their start.
func (m moment) ahead(source string) iter.Seq[*Slot] {
	slots := (&Schedule{Slots: m.coming, SDRs: m.sdrs}).of(source)
	return func(yield func(*Slot) bool) {
		for i := range slots {
			if slots[i].End.After(m.now) && !yield(&slots[i]) {
				return
			}
		}
	}
}

// prepared returns the slots that a source's radio is set up for, the most valuable first.
func (m moment) prepared(source *Source) (slots []*Slot) {
	channels := 1
	if source.SDR != nil {
		channels = source.SDR.Channels
	}
	for slot := range m.ahead(source.Name) {
		if !m.active || len(slots) == channels || slot.Start.Sub(m.now) > lead {
			break
		}
		slots = append(slots, slot)
	}
	steered := m.within(lead)
	value := func(s *Slot) float64 {
		if steered != nil && steered.NORAD == s.NORAD {
			return math.Inf(1)
		}
		return float64(s.Priority) + float64(s.MaxElevation)/100
	}
	slices.SortStableFunc(slots, func(a, b *Slot) int { return cmp.Compare(value(b), value(a)) })
	return slots
}

// Aim returns the position that the rotator belongs in now, if any. It is always within its limits.
func (f *Follower) Aim() (rotator.Position, bool) {
	m, mechanics := f.moment(), f.Group.Rotator
	if !m.active || mechanics == nil {
		return rotator.Position{}, false
	}
	// Nobody knows where the rotator was left, so there is time for its longest move.
	early := mechanics.LongestTravel() + lead
	if len(m.coming) > 0 && m.coming[0].Start.Sub(m.lastEnd) < 2*early+shortestRest {
		early = m.coming[0].Start.Sub(m.lastEnd)
	}
	if slot := m.within(early); slot != nil {
		return slot.Steering.At(later(m.now, slot.Start)), true
	}
	if mechanics.Park == nil {
		return rotator.Position{}, false
	}
	return mechanics.Clamp(*mechanics.Park), true
}

// What a source may be doing.
const (
	Following = "following"
	Waiting   = "waiting"  // for the next pass
	Paused    = "paused"   // by a person
	NoClock   = "no_clock" // the clock is not trusted
	Planning  = "planning"
)

// An Outlook is what one source is doing about the passes, and will do.
type Outlook struct {
	Doing   string
	Plan    []Entry        // While it is following, the first is what it follows.
	Channel *radio.Channel // that one; nil unless it is following
}

// Outlook returns a source's, with up to so many entries of the plan.
func (f *Follower) Outlook(source string, entries int) Outlook {
	m, o := f.moment(), Outlook{Doing: Waiting, Plan: []Entry{}}
	for slot := range m.ahead(source) {
		if len(o.Plan) == entries {
			break
		}
		if entry, ok := slot.entry(source); ok {
			o.Plan = append(o.Plan, entry)
		}
	}
	switch {
	case f.Daemon.Paused():
		o.Doing = Paused
	case m.released:
		o.Doing = NoClock
	case !m.active:
		o.Doing = Planning
	}
	member := slices.IndexFunc(f.Group.Sources, func(s Source) bool { return s.Name == source })
	for _, slot := range m.prepared(&f.Group.Sources[member]) {
		if channel, takesPart := f.Group.channel(slot, source); takesPart && o.Channel == nil {
			o.Doing, o.Channel = Following, &channel
		}
	}
	return o
}
