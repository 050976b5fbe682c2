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

// WatchRig reads the frequency from the rigctld at host:port twice a second
// until ctx ends, and reconnects as needed. It reports each reading or failure.
// After [ErrDisplaced] it stays away for minutes. It never sets anything.
func WatchRig(ctx context.Context, address string, report func(track.Hertz, error)) {
	TuneRig(ctx, address, func() (none Tuning, ok bool) { return none, false }, report)
}

// TuneRig is like [WatchRig], and tunes the rig over the same connection. Twice
// a second, and four times while the frequency moves by over 40 Hz a second, it asks
// want, which must not block, and sends what has changed.
// While want says false the rig is left alone, as it is while it transmits. While
// want says true, a lost connection is always made again within seconds.
func TuneRig(ctx context.Context, address string, want func() (Tuning, bool), report func(track.Hertz, error)) {
	watch(ctx, address, &rig{want: want, report: report})
}

type rig struct {
	want   func() (Tuning, bool)
	report func(track.Hertz, error)

	vfo    string      // follows each command
	sent   Tuning      // what the rig has taken in this session
	unread track.Hertz // how far it has been tuned since the last reading
}

func (r *rig) fail(err error) { r.report(0, err) }

func (r *rig) outdated() bool { return r.unread > 1000 }

// At 437 MHz the Doppler shift moves by up to 48 Hz in a quarter of a second. For most
// of a pass it is so slow that the dial strays less than that in half a second.
func (r *rig) drifting() bool { return r.unread > 20 }

func (r *rig) needed() bool {
	_, ok := r.want()
	return ok
}

func (r *rig) open(s *session) error {
	// Under --vfo, a command gets no answer until a VFO's name follows.
	mode, err := s.askLine(`\chk_vfo`)
	if r.vfo, r.sent = "", (Tuning{}); strings.HasSuffix(mode, "1") && !strings.HasPrefix(mode, "RPRT") {
		r.vfo = " currVFO"
	}
	return err
}

func (r *rig) read(s *session) (report func(notSet error), _ error) {
	r.unread = 0
	values, err := s.ask("f"+r.vfo, "Frequency")
	if code, _ := errors.AsType[refusal](err); slices.Contains(lacking, code) {
		return func(notSet error) {
			if notSet != nil {
				r.report(0, fmt.Errorf("%w, and %v", ErrUnread, notSet)) //nolint:errorlint // There is no good reading.
				return
			}
			r.report(r.sent.Frequency, ErrUnread)
		}, nil
	}
	if err != nil {
		return nil, err
	}
	if values[0] < 1 || values[0] > 1e12 {
		return nil, fmt.Errorf("it gave the frequency %v; check that the rig is switched on", values[0])
	}
	return func(notSet error) { r.report(track.Hertz(math.Round(values[0])), notSet) }, nil
}

func (r *rig) set(s *session) error {
	want, ok := r.want()
	if !ok {
		r.sent = Tuning{} // A person may turn the dial meanwhile.
	}
	if !ok || want == r.sent {
		return nil
	}
	if err := r.checkReceiving(s); err != nil {
		return err
	}
	if want.Frequency != r.sent.Frequency {
		_, err := s.ask(fmt.Sprintf("F%s %d", r.vfo, want.Frequency))
		if err != nil {
			return notSet(err, fmt.Sprint(want.Frequency, " Hz"),
				"check that the rig covers that frequency, and is not locked or on a memory")
		}
		change := max(want.Frequency-r.sent.Frequency, r.sent.Frequency-want.Frequency)
		if change > 1e6 { // Many rigs recall another mode when they change band.
			r.sent.Mode = ""
		}
		r.sent.Frequency, r.unread = want.Frequency, r.unread+change
	}
	if want.Mode != "" && want != r.sent {
		if err := CheckMode(want.Mode); err != nil {
			return fmt.Errorf("%w: %w", ErrNotSet, err)
		}
		if _, err := s.ask(fmt.Sprintf("M%s %s %d", r.vfo, want.Mode, want.Passband)); err != nil {
			return notSet(err, "the mode "+want.Mode, "choose a mode and a passband that it has")
		}
	}
	r.sent = want
	return nil
}

// lacking are Hamlib's "not implemented" and "not available".
var lacking = []refusal{"-4", "-11"}

// noPTT are the answers of what has no PTT to read: a receiver such as Gqrx, and
// Hamlib's "invalid", "not implemented" and "not available".
var noPTT = []refusal{"1", "-1", "-4", "-11"}

func (r *rig) checkReceiving(s *session) error {
	values, err := s.ask("t"+r.vfo, "PTT")
	code, _ := errors.AsType[refusal](err)
	switch {
	case slices.Contains(noPTT, code):
		return nil
	case err != nil:
		return notSet(err, "to say whether it is transmitting", "check its cable, and rigctld's PTT options")
	case values[0] != 0:
		return fmt.Errorf("%w: %w", ErrNotSet, ErrTransmitting)
	}
	return nil
}
