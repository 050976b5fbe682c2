package hamlib

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sidsd/sidsd/track"
)

// WatchRotator is like [WatchRig] for a rotctld. The azimuth is from 0 up to
// 360 and the elevation at most 90, however far the rotator turns or flips.
func WatchRotator(ctx context.Context, address string, report func(azimuth, elevation track.Degrees, err error)) {
	SteerRotator(ctx, address, func() (_, _ track.Degrees, ok bool) { return 0, 0, false }, report)
}

// SteerRotator is like [TuneRig] for a rotctld. The angles that want gives are the
// rotator's own, which may pass 360 and 90; keeping them within the mast's limits
// is the caller's job. When want turns false, or ctx ends, the rotator is stopped.
func SteerRotator(ctx context.Context, address string, want func() (azimuth, elevation track.Degrees, ok bool),
	report func(azimuth, elevation track.Degrees, err error)) {
	r := &rotator{want: want, report: report}
	watch(ctx, address, r)
	if r.moving {
		var s session
		if hangUp, err := s.dial(context.WithoutCancel(ctx), address); err == nil {
			defer hangUp()
			_, _ = s.ask("S") // Nobody is left to tell.
		}
	}
}

type rotator struct {
	want   func() (azimuth, elevation track.Degrees, ok bool)
	report func(azimuth, elevation track.Degrees, err error)

	sent   string // the position that it has taken in this session, and may be moving to
	moving bool   // it was given a position in some session, and has not been stopped since
}

func (r *rotator) fail(err error) { r.report(0, 0, err) }

// A rotator takes its time, so no setting is urgent.
func (r *rotator) outdated() bool { return false }
func (r *rotator) drifting() bool { return false }

func (r *rotator) needed() bool {
	_, _, ok := r.want()
	return ok
}

func (r *rotator) open(*session) error {
	r.sent = ""
	return nil
}

func (r *rotator) read(s *session) (report func(notSet error), _ error) {
	values, err := s.ask("p", "Azimuth", "Elevation")
	if err != nil {
		return nil, err
	}
	azimuth, elevation := values[0], values[1]
	if !possible(azimuth, elevation) {
		return nil, fmt.Errorf("it gave the direction %v, %v; check the rotator's calibration", azimuth, elevation)
	}
	if elevation > 90 {
		azimuth, elevation = azimuth+180, 180-elevation
	}
	return func(notSet error) {
		r.report(track.Degrees(math.Mod(azimuth+720, 360)), track.Degrees(elevation), notSet)
	}, nil
}

func possible(azimuth, elevation float64) bool {
	return math.Abs(azimuth) <= 720 && elevation >= -90 && elevation <= 270
}

func (r *rotator) set(s *session) error {
	azimuth, elevation, ok := r.want()
	position := fmt.Sprintf("%.2f %.2f", azimuth, elevation)
	switch {
	case !ok && r.moving:
		_, err := s.ask("S")
		_, refused := errors.AsType[refusal](err)
		r.sent, r.moving = "", err != nil && !refused
		return notSet(err, "to stop", "it will finish its move")
	case !ok, position == r.sent:
		return nil
	case !possible(float64(azimuth), float64(elevation)):
		return fmt.Errorf("%w: no rotator has the position %s", ErrNotSet, position)
	}
	r.moving = true
	if _, err := s.ask("P " + position); err != nil {
		return notSet(err, "the position "+position,
			"check that the mast's limits are within rotctld's, which its --set-conf can widen")
	}
	r.sent = position
	return nil
}
