package check

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/hamlib"
)

func (c *Checker) rig(ctx context.Context, s config.Source, d daemon) Result {
	r := Result{Check: "rigctld", Name: s.Name}
	displaced := func(live status.Source) bool {
		return live.Name == s.Name && strings.HasPrefix(live.RigError, hamlib.ErrDisplaced.Error())
	}
	if d.report != nil && slices.ContainsFunc(d.report.Sources, displaced) {
		return r.is(Warning,
			"not tried, as that could cut off another program: the running daemon was dropped by %s", s.Rigctld).
			fix("let only one program use this port")
	}
	if d.report != nil && s.Follow != nil && s.Follow.Tune { // Gqrx would drop the daemon for this.
		for _, live := range d.report.Sources {
			if live.Name == s.Name && live.RigError != "" {
				return r.because(Failed, "the running daemon says: "+live.RigError, "start rigctld at "+s.Rigctld)
			} else if live.Name == s.Name && live.Follow != nil && live.Follow.Rig != nil {
				return r.is(OK, "the running daemon has the rig on %s",
					display.Megahertz(int64(live.Follow.Rig.Frequency)))
			}
		}
	}
	tunes := s.Follow != nil && s.Follow.Tune
	return c.instrument(ctx, r, s.Rigctld, tunes, func(ctx context.Context, tell func(error, string, ...any)) {
		hamlib.WatchRig(ctx, s.Rigctld, func(hertz track.Hertz, err error) {
			tell(err, "the rig is on %s", display.Megahertz(int64(hertz)))
		})
	})
}

func (c *Checker) rotator(ctx context.Context, s config.Source) Result {
	r := Result{Check: "rotctld", Name: s.Name}
	steered := c.Config.View(&s).Rotator != nil
	return c.instrument(ctx, r, s.Rotctld, steered, func(ctx context.Context, tell func(error, string, ...any)) {
		hamlib.WatchRotator(ctx, s.Rotctld, func(azimuth, elevation track.Degrees, err error) {
			tell(err, "the antenna is at azimuth %.0f, elevation %.0f", float64(azimuth), float64(elevation))
		})
	})
}

// instrument watches until the first reading or failure. A device that is to be set need not be readable.
func (c *Checker) instrument(
	ctx context.Context, r Result, address string, set bool, watch func(context.Context, func(error, string, ...any)),
) Result {
	// A server that ignores the first forms of a question, or is slow, takes this long to be understood.
	ctx, cancel := context.WithTimeout(ctx, 3*c.Timeout)
	defer cancel()
	fix := "start " + r.Check + " at " + address + ", or take that line out of the config"
	result := r.is(Failed, "no answer from %s", address).fix("%s", fix)
	watch(ctx, func(err error, format string, args ...any) {
		switch {
		case ctx.Err() != nil:
		case err == nil:
			result = r.is(OK, format, args...)
		case set && (errors.Is(err, hamlib.ErrUnread) || errors.Is(err, hamlib.ErrNoPosition)):
			cause, _, _ := strings.Cut(err.Error(), "; ")
			result = r.is(Warning, "%s, so sidsd sets it without seeing whether it obeys", cause).
				fix("see that it is switched on, and watch it through a pass")
		default:
			result = r.because(Failed, err.Error(), fix)
		}
		if !errors.Is(err, os.ErrDeadlineExceeded) { // The answer may still come.
			cancel()
		}
	})
	return result
}

// mast compares the config's limits with those of rotctld, which refuses a position beyond its own.
func (c *Checker) mast(ctx context.Context, s config.Source) Result {
	r, mast := Result{Check: "mast", Name: s.Name}, s.Follow.Rotator
	limits, err := hamlib.ReadLimits(ctx, s.Rotctld)
	if err != nil {
		return r.is(Skipped, "rotctld's limits are not known")
	}
	var turn track.Degrees // what Hamlib adds to each of the mast's azimuths
	switch {
	case !limits.SouthZero:
	case mast.Azimuth[1] <= 180:
		turn = 180
	case mast.Azimuth[0] >= 180:
		turn = -180
	default:
		return r.is(Failed, "rotctld has south_zero, so the rotator would turn all the way round at azimuth 180").
			fix("write follow.azimuth as [-180, 180], or as [180, 630] for 450° of travel")
	}
	const travel = "azimuth %g to %g and elevation %g to %g"
	azimuth := [2]track.Degrees{limits.Azimuth[0] - turn, limits.Azimuth[1] - turn}
	within := func(ours, its [2]track.Degrees) bool { return ours[0] >= its[0] && ours[1] <= its[1] }
	if elevation := limits.Elevation; !within(mast.Azimuth, azimuth) || !within(mast.Elevation, elevation) {
		return r.is(Failed, "rotctld takes only "+travel, azimuth[0], azimuth[1], elevation[0], elevation[1]).
			fix("keep follow.azimuth and follow.elevation within that, or if the mast can do more, start rotctld with "+
				"--set-conf=min_az=%g,max_az=%g,min_el=%g,max_el=%g",
				mast.Azimuth[0]+turn, mast.Azimuth[1]+turn, mast.Elevation[0], mast.Elevation[1])
	}
	return r.is(OK, "rotctld takes "+travel+"; see for yourself that the cables do",
		mast.Azimuth[0], mast.Azimuth[1], mast.Elevation[0], mast.Elevation[1])
}
