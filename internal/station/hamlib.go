package station

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/hamlib"
)

// freshReading is how far from a frame's time a reading still describes it.
const freshReading = 2 * time.Second

// A lastReading holds an instrument's latest reading, so that a frame never waits for one.
type lastReading[T any] struct{ latest atomic.Pointer[reading[T]] }

type reading[T any] struct {
	value T
	err   error
	at    time.Time
}

// near returns the reading for a moment, or the zero value.
func (g *lastReading[T]) near(moment time.Time) (none T) {
	if r := g.latest.Load(); r != nil && r.err == nil && moment.Sub(r.at).Abs() <= freshReading {
		return r.value
	}
	return none
}

func (g *lastReading[T]) failure() string {
	if r := g.latest.Load(); r != nil && r.err != nil {
		return r.err.Error()
	}
	return ""
}

// instruments are the rig and the rotator of one source.
type instruments struct {
	rig     lastReading[track.Hertz]
	rotator lastReading[*forward.Pointing]
}

// watch polls the instruments that a source names, until ctx ends.
func (i *instruments) watch(ctx context.Context, settings config.Source, log *zap.Logger) {
	var watchers sync.WaitGroup
	defer watchers.Wait()
	start := func(program, address string, watch func(tell func(error))) {
		if address == "" {
			return
		}
		watchers.Go(func() {
			topic := logging.NewTopic(log)
			defer topic.Close()
			watch(func(err error) {
				state := "down"
				switch {
				case err == nil:
					topic.State("up", zap.InfoLevel, "source %s: reading %s at %s", settings.Name, program, address)
					return
				case errors.Is(err, hamlib.ErrDisplaced):
					state = "displaced"
				}
				topic.State(state, zap.WarnLevel, "source %s: %s: %v; predicted values are sent meanwhile", settings.Name, program, err)
			})
		})
	}
	start("rigctld", settings.Rigctld, func(tell func(error)) {
		hamlib.WatchRig(ctx, settings.Rigctld, func(hertz track.Hertz, err error) {
			i.rig.latest.Store(&reading[track.Hertz]{hertz, err, time.Now()})
			tell(err)
		})
	})
	start("rotctld", settings.Rotctld, func(tell func(error)) {
		hamlib.WatchRotator(ctx, settings.Rotctld, func(azimuth, elevation track.Degrees, err error) {
			pointing := &forward.Pointing{Azimuth: float64(azimuth), Elevation: float64(elevation)}
			i.rotator.latest.Store(&reading[*forward.Pointing]{pointing, err, time.Now()})
			tell(err)
		})
	})
}

// note gives an observation the readings of the moment at which it was heard.
func (i *instruments) note(o *intake.Observation, heard time.Time) {
	o.Rig, o.Rotator = i.rig.near(heard), i.rotator.near(heard)
}
