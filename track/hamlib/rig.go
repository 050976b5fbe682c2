package hamlib

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/track"
)

// Tuning is what a rig is to be set to.
type Tuning struct {
	Frequency track.Hertz
	Mode      string      // one that CheckMode accepts, or empty to leave it
	Passband  track.Hertz // goes with Mode; 0 for that mode's usual one
}

var modes = []string{"FM", "FMN", "WFM", "PKTFM", "USB", "PKTUSB", "LSB", "PKTLSB", "CW", "CWR", "AM", "DSB", "RAW"}

// CheckMode returns an error unless a rig can be set to the mode of that name,
// such as FM, USB or PKTFM.
func CheckMode(mode string) error {
	if !slices.Contains(modes, mode) {
		return fmt.Errorf("%.20q is not a rig's mode; write one of %s", mode, strings.Join(modes, ", "))
	}
	return nil
}

// WatchRig reads the frequency from the rigctld at host:port twice a second, or as often as
// the rig can bear, until ctx ends, and reconnects as needed. It reports each reading or failure.
// After [ErrDisplaced] it stays away for minutes. It never sets anything, and leaves a server
// that has one client at a time free between readings.
func WatchRig(ctx context.Context, address string, report func(track.Hertz, error)) {
	watch(ctx, address, &rig{want: func() (none Tuning, ok bool) { return none, false }, report: report})
}

// TuneRig is like [WatchRig], and tunes the rig over the same connection, whether or not it can be read.
// Twice a second, and four times while the frequency moves by over 40 Hz a second, it asks
// want, which must not block, and sends what has changed or what the rig has missed.
// While want says false the rig is left alone, as it is while it transmits. While
// want says true, a lost connection is always made again within seconds.
//
// A rig that accepts its settings and stays elsewhere for 10 s gives [ErrNotSet], until its dial is seen to move.
func TuneRig(ctx context.Context, address string, want func() (Tuning, bool), report func(track.Hertz, error)) {
	watch(ctx, address, &rig{want: want, report: report, tunes: true})
}

const (
	// A rig rounds a frequency to its own steps. Over nearDial it is set again, and over farDial it hears nothing.
	nearDial, farDial track.Hertz = 100, 5000
	// Many rigs recall another mode when they change band.
	otherBand track.Hertz = 1e6
)

type rig struct {
	want   func() (Tuning, bool)
	report func(track.Hertz, error)
	tunes  bool

	dial    track.Hertz // the last reading; 0 if it failed
	readErr error       // why
	// What has been seen in this session. A rig that could be read and no longer can is lost, and not write-only.
	readable, accepts bool
	hasPTT            bool // in any session
	mutePTT           bool // It answers neither f nor t.

	sent    Tuning      // what the rig has taken, and is not known to have lost
	unread  track.Hertz // how far it has been tuned since the last reading
	repeat  repeater
	offBand bool // It has missed a change of band, and so perhaps the mode.
	away    spell
	stuckOn track.Hertz // where it stayed though it was tuned; 0 if it obeys
}

func distance(a, b track.Hertz) track.Hertz { return max(a-b, b-a) }

func (r *rig) fail(err error) { r.report(0, err) }
func (r *rig) forget()        { r.sent = Tuning{} }
func (r *rig) leave(*session) {}
func (r *rig) outdated() bool { return r.unread > 1000 }

// At 437 MHz the Doppler shift moves by up to 48 Hz in a quarter of a second. For most
// of a pass it is so slow that the dial strays less than that in half a second.
func (r *rig) drifting() bool { return r.unread > 20 }

func (r *rig) needed() bool {
	_, ok := r.want()
	return ok
}

func (r *rig) greet(s *session) error {
	r.forget()
	r.readable, r.accepts = false, false
	return s.greet("f", func() string {
		if want, ok := r.want(); ok && !r.hasPTT { // Otherwise it may be silent because it transmits.
			return fmt.Sprint("F ", want.Frequency)
		}
		return ""
	})
}

func (r *rig) read(s *session) error {
	values, err := s.ask("f", "Frequency")
	r.unread, r.dial = 0, 0
	switch {
	case lacking(err) && !r.readable:
		r.readErr = ErrUnread
	case err != nil:
		r.readErr = err
	case values[0] == 0 && !r.readable && !r.accepts: // Some drivers only repeat what they were last sent.
		err, r.readErr = unusable{ErrUnread}, ErrUnread
		if !r.tunes {
			r.readErr = fmt.Errorf("%w, which reads 0; check that the rig is switched on", ErrUnread)
		}
	case values[0] < 1 || values[0] > 1e12:
		r.readErr = fmt.Errorf("it gave the frequency %v; check that the rig is switched on", values[0])
		err = unusable{r.readErr}
	default:
		r.dial, r.readErr, r.readable = track.Hertz(math.Round(values[0])), nil, true
	}
	r.compare()
	return err
}

// compare holds a reading against what the rig has accepted.
func (r *rig) compare() {
	if r.dial != 0 && r.dial != r.stuckOn && r.sent.Frequency == 0 {
		r.stuckOn = 0 // A person has been at it.
	}
	if r.dial == 0 || r.sent.Frequency == 0 {
		r.away.note(false)
		return
	}
	off := distance(r.dial, r.sent.Frequency)
	if r.offBand && off <= otherBand {
		r.sent.Mode = ""
	}
	r.offBand = off > otherBand
	if r.away.note(off > farDial) >= settling {
		r.stuckOn = r.dial
	} else if off <= farDial {
		r.stuckOn = 0
	}
}

func (r *rig) tell(notSet error) {
	writeOnly := r.readErr == ErrUnread //nolint:errorlint // Wrapped, it is a fault.
	switch {
	case writeOnly && notSet != nil:
		r.report(0, fmt.Errorf("%w, and %v", ErrUnread, notSet)) //nolint:errorlint // There is no good reading.
	case writeOnly:
		r.report(r.sent.Frequency, ErrUnread)
	case r.readErr != nil:
		r.report(0, r.readErr)
	case notSet == nil && r.stuckOn != 0:
		r.report(r.dial, fmt.Errorf("%w: it says yes to each frequency, and stayed on %.4f MHz; check that its remote "+
			"control is enabled, that its dial is not locked or on a memory, and that no other program tunes it",
			ErrNotSet, float64(r.stuckOn)/1e6))
	default:
		r.report(r.dial, notSet)
	}
}

func (r *rig) set(s *session) error {
	want, ok := r.want()
	if !ok {
		r.forget() // A person may turn the dial meanwhile.
		return nil
	}
	changed := want.Frequency != r.sent.Frequency
	missed := !changed && r.unread == 0 && distance(r.dial, want.Frequency) > nearDial && r.repeat.due()
	if want == r.sent && !missed {
		return nil
	}
	if err := r.checkReceiving(s); err != nil {
		r.away.note(false)
		return err
	}
	if changed || missed {
		if _, err := s.ask(fmt.Sprint("F ", want.Frequency)); err != nil {
			if missed {
				r.forget()
			}
			return notSet(err, fmt.Sprint(want.Frequency, " Hz"),
				"check that the rig covers that frequency, and is not locked or on a memory")
		}
		change := distance(want.Frequency, r.sent.Frequency)
		if change > otherBand {
			r.sent.Mode = ""
		}
		if r.sent.Frequency, r.unread, r.accepts = want.Frequency, r.unread+change, true; changed {
			r.repeat.restart()
		}
	}
	if want.Mode != "" && want != r.sent {
		if err := CheckMode(want.Mode); err != nil {
			return fmt.Errorf("%w: %w", ErrNotSet, err)
		}
		if _, err := s.ask(fmt.Sprintf("M %s %d", want.Mode, want.Passband)); errors.Is(err, ignored) {
			return fmt.Errorf("%w: it says nothing when it is given a mode; leave the mode alone", ErrNotSet)
		} else if err != nil {
			return notSet(err, "the mode "+want.Mode, "choose a mode and a passband that it has")
		}
	}
	r.sent = want
	return nil
}

// checkReceiving lets a rig pass that has no PTT to read, or has never answered at all. One that
// has fallen silent is left alone, since its own signal may be what upsets the cable.
func (r *rig) checkReceiving(s *session) error {
	mute := !r.readable && !r.hasPTT && refused(r.readErr) && !errors.Is(r.readErr, empty)
	if mute && r.mutePTT {
		return nil // Asking again would only cost another timeout.
	}
	values, err := s.ask("t", "PTT")
	switch r.mutePTT = mute && refused(err); {
	case r.mutePTT:
		return nil
	case lacking(err), errors.Is(err, refusal("-1")): // Hamlib's "invalid"
		return nil
	case err != nil:
		return notSet(err, "to say whether it is transmitting", "check its cable, and rigctld's PTT options")
	}
	if r.hasPTT = true; values[0] != 0 {
		return fmt.Errorf("%w: %w", ErrNotSet, ErrTransmitting)
	}
	return nil
}
