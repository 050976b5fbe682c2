package follow

import (
	"context"
	"maps"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
)

const (
	// lead is how long before a slot its radios are tuned and its commands start.
	lead = 15 * time.Second
	// drain is how long a modem may still give frames of the slot before.
	drain = tick / 2
	// shortestRest is the least time that parking between two passes is worth.
	shortestRest = 2 * time.Minute

	planLength = 30 * time.Hour
	planLife   = 6 * time.Hour
	skyCheck   = 3 * time.Second
	// Cycle is how often a follower looks at the time.
	Cycle = 500 * time.Millisecond
)

// A World is what a follower needs of the station. Its methods must not block.
type World interface {
	// Now returns the time, and whether it can be believed.
	Now() (now time.Time, trusted bool)
	// Paused reports whether a person has stopped the following.
	Paused() bool
	// Targets returns what a group can hear. Unchanged elements give an equal Orbit.
	Targets(g *Group, now time.Time) []Target
	// Environment returns the variables for a command.
	Environment() []string
}

// A Follower follows for one group. Its methods may be called from any goroutine.
type Follower struct {
	Group
	world World
	log   *zap.Logger
	plan  atomic.Pointer[plan]

	mu       sync.Mutex
	session  *session                    // nil between slots
	commands map[string]*process.Command // each radio's latest
}

// New returns a follower, which has no plan until it is run.
func New(group Group, world World, log *zap.Logger) *Follower {
	return &Follower{Group: group, world: world, log: log, commands: map[string]*process.Command{}}
}

type plan struct {
	made    time.Time
	targets []Target
	slots   []Slot
}

// Run plans, and runs each slot's commands, until ctx ends. It may then be called
// again, and the old plan tunes and steers until it has made a new one.
func (f *Follower) Run(ctx context.Context) {
	f.mu.Lock()
	clear(f.commands) // Whoever reloads may have mended one.
	f.mu.Unlock()

	// Planning takes many seconds on a small computer, and must not hold up a command's start or end.
	var planned atomic.Bool
	defer wait.Background(ctx, func(ctx context.Context) {
		var checked time.Time
		wait.Every(ctx, Cycle, func() {
			if now, trusted := f.world.Now(); trusted && now.Sub(checked).Abs() >= skyCheck {
				checked = now
				f.replan(ctx, now, !planned.Load())
				planned.Store(true)
			}
		})
	})()
	wait.Every(ctx, Cycle, func() {
		if planned.Load() {
			f.enter(ctx, f.moment().prepared())
		}
	})
	f.enter(ctx, nil)
}

func (f *Follower) replan(ctx context.Context, now time.Time, always bool) {
	targets, old := f.world.Targets(&f.Group, now), f.plan.Load()
	same := func(a, b Target) bool {
		return a.NORAD == b.NORAD && a.Name == b.Name && a.Priority == b.Priority && a.Orbit == b.Orbit && maps.Equal(a.Downlinks, b.Downlinks)
	}
	if !always && old.covers(now) && now.Sub(old.made) < planLife && slices.EqualFunc(old.targets, targets, same) {
		return
	}
	// It starts a little back, so that the slot which has just ended is known.
	if slots := f.Schedule(ctx, targets, now.Add(-lead), now.Add(planLength)); ctx.Err() == nil {
		f.plan.Store(&plan{made: now, targets: targets, slots: slots})
	}
}

// covers is false once the clock has been set back, or far ahead.
func (p *plan) covers(t time.Time) bool {
	return p != nil && t.After(p.made.Add(-skyCheck)) && t.Before(p.made.Add(planLength))
}

// A moment is a time, and where it lies in the plan.
type moment struct {
	now     time.Time
	active  bool      // there is a plan, the clock is trusted, and nobody has paused
	coming  []Slot    // those that are not over
	lastEnd time.Time // of the slot before them
}

func (f *Follower) moment() moment { return f.momentAgo(0) }

func (f *Follower) momentAgo(ago time.Duration) (m moment) {
	now, trusted := f.world.Now()
	p := f.plan.Load()
	if m.now = now.Add(-ago); !trusted || !p.covers(now) {
		return m
	}
	over := sort.Search(len(p.slots), func(i int) bool { return p.slots[i].End.After(m.now) })
	if m.coming, m.active = p.slots[over:], !f.world.Paused(); over > 0 {
		m.lastEnd = p.slots[over-1].End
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

// prepared returns the slot that the radios are set up for, or nil.
func (m moment) prepared() *Slot { return m.within(lead) }

// Dial returns the frequency that a radio's rig belongs on now, if any.
func (f *Follower) Dial(name string) (track.Hertz, bool) {
	m := f.moment()
	radio := f.Radio(name)
	if !m.prepared().has(name) || !radio.Tune {
		return 0, false
	}
	dial, err := radio.dial(f.Station, m.prepared(), m.now)
	return dial, err == nil && dial > 0
}

// Aim returns the position that the rotator belongs in now, if any. It is always
// within the mast's limits.
func (f *Follower) Aim() (Position, bool) {
	m := f.moment()
	if !m.active || f.Mast == nil {
		return Position{}, false
	}
	// Nobody knows where the rotator was left, so there is time for its longest move.
	early := f.Mast.longestTravel() + lead
	if len(m.coming) > 0 && m.coming[0].Start.Sub(m.lastEnd) < 2*early+shortestRest {
		early = m.coming[0].Start.Sub(m.lastEnd)
	}
	if slot := m.within(early); slot != nil {
		return slot.Steering.at(later(m.now, slot.Start)), true
	}
	if f.Mast.Park == nil {
		return Position{}, false
	}
	return f.Mast.clamp(*f.Mast.Park), true
}

// Followed returns the satellite and the downlink that a radio was on a short
// while ago, or zeros. The plan alone says nothing of a radio that nothing is done
// to, nor of a time at which following may have been paused.
func (f *Follower) Followed(name string, ago time.Duration) (norad int, downlink track.Hertz) {
	m := f.momentAgo(ago)
	slot := m.prepared()
	radio := f.Radio(name)
	acts := radio.Tune || len(radio.Command) > 0 || f.Mast != nil
	if !acts || ago.Abs() > lead || !slot.has(name) || m.now.Sub(m.lastEnd) < drain {
		return 0, 0
	}
	return slot.NORAD, slot.Downlinks[name].Frequency
}
