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
	SteerMast(ctx, address, func() (none Aim, ok bool) { return none, false }, report)
}

// SteerRotator is like [TuneRig] for a rotctld. The angles that want gives are the
// rotator's own, which may pass 360 and 90; keeping them within the mast's limits
// is the caller's job. When want turns false, or ctx ends, the rotator is stopped.
func SteerRotator(ctx context.Context, address string, want func() (azimuth, elevation track.Degrees, ok bool),
	report func(azimuth, elevation track.Degrees, err error)) {
	SteerMast(ctx, address, func() (aim Aim, ok bool) {
		aim.Azimuth, aim.Elevation, ok = want()
		return aim, ok
	}, report)
}

// An Aim is where a rotator is to point, in its own angles.
type Aim struct {
	Azimuth, Elevation track.Degrees
	Mast               Mast // zero if that is not known
}

// SteerMast is [SteerRotator] for a rotator whose mast is known. No order leaves the mast's limits,
// and a long move goes the way round that its angles say. A rotator that does not get to its aim in the
// time that the move could take gives [ErrNotSet], until it is seen to move or to be there.
//
// If the rotator cannot be stopped when ctx ends, that is the last report.
func SteerMast(ctx context.Context, address string, want func() (Aim, bool),
	report func(azimuth, elevation track.Degrees, err error)) {
	r := &rotator{want: want, report: report}
	known := watch(ctx, address, r)
	if !r.moving {
		return
	}
	s := session{manners: known, answered: map[string]bool{}}
	hangUp, err := s.dial(context.WithoutCancel(ctx), address)
	if err == nil {
		defer hangUp()
		err = r.stop(&s)
	}
	if err != nil {
		r.fail(fmt.Errorf("%w: %v", ErrNotStopped, err)) //nolint:errorlint // There is no good reading.
	}
}

type rotator struct {
	want   func() (Aim, bool)
	report func(azimuth, elevation track.Degrees, err error)

	at       position // the last reading
	readErr  error    // why the last attempt gave none
	readable bool     // it has given one in this session
	winding  winding
	progress progress

	mast    Mast      // that of the last aim
	wanted  *position // the last aim, while there is one
	sent    *position // what it has taken, and is not known to have lost
	nearest float64   // that it has come to that
	repeat  repeater
	moving  bool // it was given a position in some session, and has not been stopped since
}

func (r *rotator) fail(err error) { r.report(0, 0, err) }
func (r *rotator) forget()        { r.sent = nil }

// A rotator takes its time, so no setting is urgent.
func (r *rotator) outdated() bool { return false }
func (r *rotator) drifting() bool { return false }

func (r *rotator) needed() bool {
	_, ok := r.want()
	return ok || r.moving
}

func (r *rotator) greet(s *session) error {
	r.readable = false
	return s.greet("p", func() string {
		if to, ok := r.aim(); ok && to.possible() {
			r.moving = true
			return "P " + to.String()
		}
		return ""
	})
}

func (p position) String() string { return fmt.Sprintf("%.2f %.2f", p[0], p[1]) }

func (p position) possible() bool { return math.Abs(p[0]) <= 720 && p[1] >= -90 && p[1] <= 270 }

func (r *rotator) read(s *session) error {
	values, err := s.ask("p", "Azimuth", "Elevation")
	switch r.readErr = err; {
	case lacking(err) && !r.readable:
		r.readErr = ErrNoPosition
	case err != nil:
	case !position(values).possible():
		r.readErr = fmt.Errorf("it gave the direction %v, %v; check the rotator's calibration", values[0], values[1])
		return unusable{r.readErr}
	default:
		r.at, r.readable = position(values), true
		r.winding.note(r.at[0], r.mast)
		r.progress.note(r.at, r.wanted, r.mast)
		if r.sent != nil && r.left() < r.nearest-stillness { // An order would only make it falter.
			r.nearest = r.left()
			r.repeat.restart()
		}
	}
	return err
}

// left returns how far the last reading is from the last order.
func (r *rotator) left() float64 { return apart(0, r.at, *r.sent) + apart(1, r.at, *r.sent) }

func (r *rotator) tell(notSet error) {
	code, mute := errors.AsType[refusal](r.readErr)
	switch {
	case errors.Is(r.readErr, ErrNoPosition) && notSet != nil:
		r.fail(fmt.Errorf("%w, and %v", ErrNoPosition, notSet)) //nolint:errorlint // There is no good reading.
	case mute && notSet == nil && r.sent != nil && !r.readable:
		r.fail(fmt.Errorf("it is sent each position, but asked where it is, %s; check that it is switched on and "+
			"connected, or if it never answers, choose a driver that does not ask, such as Easycomm I", code.what()))
	case r.readErr != nil:
		r.fail(r.readErr)
	default:
		azimuth, elevation := r.at[0], r.at[1]
		if elevation > 90 {
			azimuth, elevation = azimuth+180, 180-elevation
		}
		if notSet == nil {
			notSet = r.fault()
		}
		r.report(track.Degrees(math.Mod(azimuth+720, 360)), track.Degrees(elevation), notSet)
	}
}

// fault says why a rotator that takes its orders is not where they say.
func (r *rotator) fault() error {
	for i, axis := range r.progress {
		switch {
		case axis.stuck:
			fix := "check that its motor has power, that its remote control is enabled, and that it is not jammed"
			if i == 1 && !r.progress[0].stuck {
				fix += ", or if it has no elevation, say so in its limits"
			}
			return fmt.Errorf("%w: it says yes to each position, and its %s stayed at %.0f°; %s",
				ErrNotSet, axes[i], axis.anchor[i], fix)
		case axis.stray:
			return fmt.Errorf("%w: its %s does not get to where it is sent; check its calibration and its speed, "+
				"and that no other program steers it", ErrNotSet, axes[i])
		}
	}
	return nil
}

func (r *rotator) aim() (to position, ok bool) {
	aim, ok := r.want()
	if to = (position{float64(aim.Azimuth), float64(aim.Elevation)}); !ok {
		return to, false
	}
	if aim.Mast != r.mast { // What was concluded from the old one no longer holds.
		r.mast, r.winding, r.progress = aim.Mast, winding{}, progress{{anchor: r.at}, {anchor: r.at}}
		if r.readable {
			r.winding.note(r.at[0], r.mast)
		}
	}
	if r.mast.known() {
		to = r.mast.clamp(to)
	}
	return to, true
}

func (r *rotator) set(s *session) error {
	to, ok := r.aim()
	if r.wanted = nil; !ok {
		return r.stop(s)
	}
	if !to.possible() {
		return fmt.Errorf("%w: no rotator has the position %s", ErrNotSet, to)
	}
	r.wanted = new(to)
	to[0] = r.nextLeg(to[0])
	changed := r.sent == nil || *r.sent != to
	elsewhere := r.readErr != nil || apart(0, r.at, to) > nearAim || apart(1, r.at, to) > nearAim && !r.mast.level()
	if changed {
		r.repeat.restart()
	} else if !elsewhere || !r.repeat.due() {
		return nil
	}
	return r.order(s, to)
}

// nextLeg returns the azimuth to order on the way to another.
func (r *rotator) nextLeg(azimuth float64) float64 {
	from := r.winding.azimuth
	if !r.mast.known() || !r.readable || math.Abs(azimuth-from) <= longestMove {
		return azimuth
	}
	way := math.Copysign(1, azimuth-from)
	if r.sent != nil && way*(r.sent[0]-from) > lastOfLeg && way*(r.sent[0]-from) <= longestMove {
		return r.mast.clamp(*r.sent)[0]
	}
	return r.mast.clamp(position{math.Round(from + way*leg)})[0]
}

func (r *rotator) order(s *session, to position) error {
	r.sent, r.moving = nil, true
	if _, err := s.ask("P " + to.String()); err != nil {
		return notSet(err, "the position "+to.String(),
			"check that the mast's limits are within rotctld's, which its --set-conf can widen")
	}
	r.sent = &to
	r.nearest = r.left()
	return nil
}

// stop ends a move that may be under way. If that fails, it is tried again in the next cycle or session.
func (r *rotator) stop(s *session) error {
	if r.sent = nil; !r.moving {
		return nil
	}
	_, err := s.ask("S")
	if lacking(err) {
		if readErr := r.read(s); !harmless(readErr) {
			return readErr
		} else if readErr != nil || !r.mast.known() {
			r.moving = false
			return notSet(err, "to stop", "it will finish its move")
		}
		err = r.order(s, r.mast.clamp(position{r.winding.azimuth, r.at[1]})) // It is sent to where it is.
	}
	r.sent, r.moving = nil, err != nil
	return notSet(err, "to stop", "switch it off if it still turns")
}

// leave stops the rotator on the connection that set it going, so that no order can overtake that.
func (r *rotator) leave(s *session) {
	switch s.done, s.late, s.limit, s.delay = nil, nil, 0, 0; {
	case !r.moving:
	case s.busy || s.held != "":
		_ = s.send(s.spell(s.dialect, "S")) // No answer is awaited, so a new connection says it again.
	default:
		_ = r.stop(s) // If it fails, a new connection tries.
	}
}
