package station

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/station/follow"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/hamlib"
)

// freshReading is how far from a frame's time a reading still describes it.
const freshReading = 2 * time.Second

// A lastReading holds an instrument's latest reading, so that a frame never waits for one.
type lastReading[T any] struct{ latest atomic.Pointer[reading[T]] }

type reading[T any] struct {
	value T // the last good one
	good  bool
	err   error // A good reading has one if the instrument could not be set.
	at    time.Time
}

// store takes what Hamlib reported, and says whether the value is good.
func (g *lastReading[T]) store(value T, err error) bool {
	good := err == nil || errors.Is(err, hamlib.ErrNotSet)
	if !good {
		value = g.last().value
	}
	g.latest.Store(&reading[T]{value, good, err, time.Now()})
	return good
}

func (g *lastReading[T]) last() (none reading[T]) {
	if r := g.latest.Load(); r != nil {
		return *r
	}
	return none
}

// near returns the reading for a moment, or the zero value.
func (g *lastReading[T]) near(moment time.Time) (none T) {
	if r := g.last(); r.good && moment.Sub(r.at).Abs() <= freshReading {
		return r.value
	}
	return none
}

func (g *lastReading[T]) failure() string {
	if err := g.last().err; err != nil && !errors.Is(err, hamlib.ErrTransmitting) {
		return err.Error()
	}
	return ""
}

// instruments are the rig and the rotator of one source.
type instruments struct {
	rig     lastReading[track.Hertz]
	rotator lastReading[*forward.Pointing]
}

// watchInstruments reads those that the source names, and sets them as its
// follower says, until ctx ends.
func (s *source) watchInstruments(ctx context.Context, log *zap.Logger) {
	var watchers sync.WaitGroup
	defer watchers.Wait()
	name := s.settings.Name
	start := func(program, address string, watch func(tell func(error))) {
		if address == "" {
			return
		}
		watchers.Go(func() {
			throttle := logging.NewThrottle(log)
			defer throttle.Close()
			watch(func(err error) {
				const failure = "source %s: %s: %v; predicted values are sent meanwhile"
				switch {
				case err == nil, errors.Is(err, hamlib.ErrTransmitting):
					throttle.State("up", zap.InfoLevel, "source %s: reading %s at %s", name, program, address)
				case errors.Is(err, hamlib.ErrNotSet):
					throttle.State("refusing", zap.WarnLevel, "source %s: %s: %v", name, program, err)
				case errors.Is(err, hamlib.ErrDisplaced):
					throttle.State("displaced", zap.WarnLevel, failure, name, program, err)
				default:
					throttle.State("down", zap.WarnLevel, failure, name, program, err)
				}
			})
		})
	}
	start("rigctld", s.settings.Rigctld, func(tell func(error)) {
		hamlib.TuneRig(ctx, s.settings.Rigctld, s.tuning, func(hertz track.Hertz, err error) {
			if f := s.follower(); s.rig.store(hertz, err) && f != nil {
				f.NoteDial(name, hertz)
			}
			tell(err)
		})
	})
	start("rotctld", s.settings.Rotctld, func(tell func(error)) {
		hamlib.SteerRotator(ctx, s.settings.Rotctld, s.aim, func(azimuth, elevation track.Degrees, err error) {
			pointing := &forward.Pointing{Azimuth: float64(azimuth), Elevation: float64(elevation)}
			if f := s.follower(); s.rotator.store(pointing, err) && f != nil {
				f.NoteAntenna(follow.Position{Azimuth: azimuth, Elevation: elevation})
			}
			tell(err)
		})
	})
}

// follower returns nil unless the source follows.
func (s *source) follower() *follow.Follower {
	if s.settings.Follow == nil {
		return nil
	}
	return s.station.following.of(s.settings.Name)
}

func (s *source) tuning() (tuning hamlib.Tuning, ok bool) {
	if f := s.follower(); f != nil {
		tuning.Frequency, ok = f.Dial(s.settings.Name)
		tuning.Mode, tuning.Passband = s.settings.Follow.RigMode, s.settings.Follow.Passband
	}
	return tuning, ok
}

func (s *source) aim() (azimuth, elevation track.Degrees, ok bool) {
	var aim follow.Position
	if f := s.follower(); f != nil && f.Radio(s.settings.Name).Steers {
		aim, ok = f.Aim()
	}
	return aim.Azimuth, aim.Elevation, ok
}

// note gives an observation the readings, and the satellite that was followed, at
// the moment at which it was heard.
func (s *source) note(o *intake.Observation, heard time.Time) {
	o.Rig, o.Rotator = s.rig.near(heard), s.rotator.near(heard)
	f := s.follower()
	if f == nil {
		return
	}
	if f.Mast != nil && f.Mast.AzimuthOnly() { // Its elevation reads 0 wherever the satellite is.
		o.Rotator = nil
	}
	norad, downlink := f.Followed(s.settings.Name, time.Since(heard))
	// While Hamlib is away, the rig stays where it was last seen. That may be on the satellite before.
	if s.settings.Follow.Tune && o.Rig == 0 && !intake.Listening(s.rig.last().value+s.settings.RigOffset, downlink) {
		return
	}
	o.Followed, o.FollowedOn = norad, downlink
}

func (s *source) describeInstruments(into *status.Source) {
	into.RigError, into.RotatorError = s.rig.failure(), s.rotator.failure()
	f := s.follower()
	if f == nil {
		return
	}
	var antenna *follow.Position
	if p := s.rotator.near(time.Now()); p != nil {
		antenna = &follow.Position{Azimuth: track.Degrees(p.Azimuth), Elevation: track.Degrees(p.Elevation)}
	}
	into.Follow = new(f.State(s.settings.Name, s.rig.near(time.Now()), antenna))
	if rig := into.Follow.Rig; rig != nil {
		rig.Transmitting = errors.Is(s.rig.last().err, hamlib.ErrTransmitting)
	}
}
