package radio

import (
	"time"

	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/radio/rig"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/hamlib"
)

const (
	// drain is how long a modem may still give frames of the satellite before.
	drain = 5 * time.Second
	// rigDrain is the same after somebody else has had the rig elsewhere.
	rigDrain = 500 * time.Millisecond
	// oldestFrame is how far a modem's timestamp may be from now, for the radio to vouch for the frame.
	oldestFrame = 15 * time.Second
)

// channel is a TNC's only one. Its moments are on the monotonic clock.
type channel struct {
	wanted   *wanted // nil between passes
	released bool    // the schedule has left the radio to its user
	last     Channel // the one that was wanted before
	lastEnd  time.Time
	command  *process.Command // the latest pass's
}

// wanted is a channel for as long as it is wanted without a break.
type wanted struct {
	Channel
	clearFrom    time.Time // frames from before this may be another channel's
	commandSince time.Time // zero until its command is started
}

// Want implements Radio. A TNC takes only the first channel.
func (t *TNC) Want(channels []Channel) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.released = false
	if len(channels) > 0 && t.wanted != nil && t.wanted.Continues(&channels[0]) {
		t.wanted.Channel = channels[0]
		return
	}
	if t.dropChannel(); len(channels) == 0 {
		return
	}
	t.wanted = &wanted{Channel: channels[0], clearFrom: time.Now()}
	if drained := t.lastEnd.Add(drain); !t.last.Continues(&channels[0]) && drained.After(t.wanted.clearFrom) {
		t.wanted.clearFrom = drained
	}
	t.wake()
}

// Release implements Radio. Whoever pauses or reloads may mend the command, so its failure is forgotten.
func (t *TNC) Release() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.dropChannel()
	t.released, t.command = true, nil
}

func (t *TNC) dropChannel() {
	if t.wanted != nil {
		t.last, t.lastEnd, t.wanted = t.wanted.Channel, time.Now(), nil
		t.wake()
	}
}

func (t *TNC) wake() {
	select {
	case t.wantChanged <- struct{}{}:
	default:
	}
}

// tuning says what the rig belongs on now, if anything.
func (t *TNC) tuning() (tuning hamlib.Tuning, ok bool) {
	now, follow := t.host.Now(), t.settings.Follow
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.wanted != nil {
		tuning.Frequency, ok = t.wanted.Dial(now, follow.Step, t.settings.RigOffset)
		tuning.Mode, tuning.Passband = follow.RigMode, follow.Passband
	}
	return tuning, ok
}

// vouch gives an observation what the radio was doing when the frame was heard. The caller holds t.mu.
func (t *TNC) vouch(o *intake.Observation, read time.Time) {
	heard := read
	if !o.Time.IsZero() {
		heard = time.Now().Add(o.Time.Sub(t.host.Now()))
	}
	var dial rig.State
	if t.rig != nil {
		dial = t.rig.State()
		switch o.Rig = dial.Near(heard); {
		case o.Rig != 0 && t.tunes():
			o.TunedBy = intake.BySidsd
		case o.Rig != 0:
			o.TunedBy = intake.ByOther
		case dial.Near(read) == 0:
			o.RigLost, o.LastRig = true, dial.Dial
		}
	}
	if t.wanted != nil {
		o.Followed, o.FollowedOn = t.wanted.NORAD, t.wanted.Downlink
	}
	o.Unconfirmed = t.lapse(heard, dial)
}

// lapse says why a frame that was heard at a moment may not be the wanted satellite's. With
// none wanted, it says whether the frame may be of one that was. The caller holds t.mu.
func (t *TNC) lapse(heard time.Time, dial rig.State) intake.Lapse {
	w := t.wanted
	if w == nil {
		leftOnSatellite := !t.released && (t.tunes() || t.hasCommand())
		if leftOnSatellite || !t.lastEnd.IsZero() && heard.Sub(t.lastEnd) < drain {
			return intake.EarlierPass
		}
		return ""
	}
	switch {
	case heard.Before(w.clearFrom), time.Since(heard).Abs() > oldestFrame:
		return intake.EarlierPass
	case t.rig != nil && !t.rigIsOn(w.Downlink, dial):
		return intake.RigAway
	case t.rig != nil && heard.Before(dial.Jumped.Add(rigDrain)):
		return intake.EarlierPass
	case !t.hasCommand():
		return ""
	case w.commandSince.IsZero():
		return intake.EarlierPass
	case t.command.Failure() != nil:
		return intake.CommandFailed
	}
	// A modem that was there before the command is no child of it. It may be a permanent
	// one that the command only feeds, or an earlier pass's, and then the command soon fails.
	if ownModem := !t.link.Since.Before(w.commandSince); !ownModem && heard.Sub(w.commandSince) < drain {
		return intake.EarlierPass
	}
	return ""
}

// rigIsOn goes by the latest reading. An earlier one that differed shows as a jump.
func (t *TNC) rigIsOn(downlink track.Hertz, dial rig.State) bool {
	now := dial.Near(time.Now())
	return now != 0 && intake.Listening(now+t.settings.RigOffset, downlink)
}
