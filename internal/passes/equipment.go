package passes

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/track"
)

// outOfBeam is further from a satellite than a small Yagi still hears it.
const outOfBeam track.Degrees = 30

// Equipment is what one source's devices say of themselves at a moment.
type Equipment struct {
	Settings *config.Source
	Radio    radio.State
	Rotator  rotator.State
	// Mechanics are the rotator's if sidsd steers it, and otherwise nil.
	Mechanics *rotator.Mechanics
	Paused    bool
}

// A hindrance is why a source cannot hear a pass at a moment. It has no cause if all is in order.
type hindrance struct {
	cause Cause
	why   string
	shown bool // as in Loss
}

func failure(cause Cause, err error, shown bool) hindrance {
	h := hindrance{cause: cause, shown: shown}
	if err != nil {
		h.why = escape.Printable(err.Error(), 400)
	}
	return h
}

func (e *Equipment) channel(p *Pass) *radio.ChannelState {
	channels := e.Radio.Channels
	if i := slices.IndexFunc(channels, func(c radio.ChannelState) bool { return c.NORAD == p.NORAD }); i >= 0 {
		return &channels[i]
	}
	return nil
}

// passive reports whether the source hears the same whatever the schedule says.
func (e *Equipment) passive() bool {
	f := e.Settings.Follow
	return f == nil || !f.Tune && len(f.Command) == 0 && e.Mechanics == nil && e.Settings.SDR == nil
}

// hinders goes from the modem outwards, since a pass's command may also start the receiver that is tuned.
func (e *Equipment) hinders(p *Pass, now time.Time) hindrance {
	channel := e.channel(p)
	switch {
	case e.passive():
	case e.Paused:
		return hindrance{cause: CausePaused, shown: true}
	case channel == nil: // It has only just started, and has no plan yet.
		return hindrance{cause: CauseStopped, shown: true}
	}
	return cmp.Or(e.receiver(channel), e.rig(p, channel), e.antenna(p, now))
}

func (e *Equipment) receiver(channel *radio.ChannelState) hindrance {
	link := &e.Radio.Link
	if e.Settings.SDR != nil && channel != nil {
		switch {
		case !link.Connected:
			return failure(CauseSDR, cmp.Or(link.Err, channel.Err), true)
		case channel.Unconfirmed == intake.SDRAway:
			return failure(CauseSDR, channel.Err, false)
		case channel.Unconfirmed == intake.Overload:
			return failure(CauseOverload, channel.Err, false)
		case channel.Unconfirmed == intake.ModemFailed:
			return failure(CauseModem, channel.Err, false)
		}
		return hindrance{}
	}
	// A command that has failed and been started again may well have its modem up already.
	if !link.Connected {
		startedForThePass := e.Settings.Intermittent && !e.Radio.CommandSince.IsZero()
		shown := !startedForThePass || e.Radio.CommandErr != nil
		return failure(CauseModem, cmp.Or(e.Radio.CommandErr, link.Err), shown)
	}
	if channel != nil && channel.Unconfirmed == intake.CommandFailed {
		return failure(CauseModem, e.Radio.CommandErr, true)
	}
	return hindrance{}
}

// rig blames one that sidsd only reads for where it is, and not for being lost: it may be well tuned.
func (e *Equipment) rig(p *Pass, channel *radio.ChannelState) hindrance {
	rig, tunes := &e.Radio.Rig, e.Settings.Follow != nil && e.Settings.Follow.Tune
	dial := rig.Near(time.Now())
	sky := dial + e.Settings.RigOffset
	switch {
	case rig.Transmitting:
		return hindrance{CauseRig, "it was transmitting; sidsd leaves it alone meanwhile", true}
	case tunes && rig.Err != nil:
		return failure(CauseRig, rig.Err, len(e.Settings.Follow.Command) == 0)
	case dial != 0 && p.Downlink != 0 && !intake.Listening(sky, p.Downlink):
		why := "it was on " + display.ShortMegahertz(sky)
		if !tunes {
			why += "; sidsd only reads it, so tune it to the downlink, or set follow.tune"
		}
		return hindrance{CauseRig, why, !tunes}
	case tunes && channel != nil && channel.Unconfirmed == intake.RigAway:
		return hindrance{CauseRig, "it did not confirm the frequency", false}
	}
	return hindrance{}
}

func (e *Equipment) antenna(p *Pass, now time.Time) hindrance {
	steered := e.Mechanics != nil
	if steered && e.Rotator.Err != nil {
		return failure(CauseRotator, e.Rotator.Err, true)
	}
	antenna, read := e.Rotator.Near(time.Now())
	if !read {
		return hindrance{}
	}
	mechanics := e.Mechanics
	if !steered { // One with no elevation reads 0 there.
		mechanics = &rotator.Mechanics{Max: rotator.Position{Elevation: antenna.Elevation}}
	}
	look, err := p.Look(now)
	if err != nil || mechanics.Miss(antenna, rotator.Toward(look)) <= outOfBeam {
		return hindrance{}
	}
	why := fmt.Sprintf("it pointed %s, over %.0f° from the satellite", display.Compass(antenna.Azimuth), outOfBeam)
	if !steered {
		why += "; sidsd only reads it, so have your tracker turn it, or set follow.steer"
	}
	return hindrance{CauseRotator, why, !steered}
}
