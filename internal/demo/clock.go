package demo

import (
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/internal/intake/clock"
)

// A simulatedClock runs at the real rate from whatever time it was last set to.
type simulatedClock struct {
	booted time.Time
	offset atomic.Int64 // Unix nanoseconds that it would have shown at booted
}

func newClock(t time.Time) *simulatedClock {
	c := &simulatedClock{booted: time.Now()}
	c.set(t)
	return c
}

func (c *simulatedClock) set(t time.Time) { c.offset.Store(t.Add(-time.Since(c.booted)).UnixNano()) }

func (c *simulatedClock) Now() clock.Stamp {
	uptime := time.Since(c.booted)
	return clock.Stamp{Boot: "simulated", Uptime: uptime, Wall: time.Unix(0, c.offset.Load()).Add(uptime).UTC()}
}

func (*simulatedClock) Synchronised() bool { return true }
