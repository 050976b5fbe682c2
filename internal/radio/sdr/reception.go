package sdr

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/track"
)

// historyLength is more looks than a modem can be behind.
const historyLength = 512

// heard is what went to the modem in one look.
type heard struct {
	end               moment
	predicted, offset float64
	signals           []signal // those that it may have decoded
}

// A signal is a blob, with the offset that its trace had then.
type signal struct {
	blob
	predicted, offset float64
	// shadows is set if another signal may have been decoded in its place: it was at the
	// filter's edge, or so much wider than its trace that it may be several.
	shadows bool
}

func (ch *channel) remember(l *look) {
	h, loudest := heard{end: l.end, predicted: l.predicted, offset: ch.offset}, 0.0
	for _, b := range l.blobs {
		off := math.Abs(b.frequency - l.predicted - ch.offset)
		if b.trace != nil && off < ch.traces.width/2+1.5*b.spread {
			// A trace is smoother than one blob, but moves on with the looks that are held back.
			shadows := off > ch.traces.width/4 || b.spread > 1.7*b.trace.spread
			h.signals = append(h.signals, signal{b, l.predicted, b.trace.offset, shadows})
			loudest = max(loudest, b.strength)
		}
	}
	h.signals = slices.DeleteFunc(h.signals, func(s signal) bool { return 10*s.strength < loudest })
	if len(ch.history) == 2*historyLength {
		ch.history = slices.Delete(ch.history, 0, historyLength)
	}
	ch.history = append(ch.history, h)
}

// A reception is a frame, with the signals that it may have come from.
type reception struct {
	channel *channel
	data    []byte
	heard   // at its end; signals has those of its whole length, the latest last

	told intake.Observation // what the station was last told of it
}

// receive takes a frame that the modem gave when it had read up to some time.
func (ch *channel) receive(data []byte, read time.Time) *reception {
	r := &reception{channel: ch, data: data}
	last := sort.Search(len(ch.history)-1, func(i int) bool { return !ch.history[i].end.read.Before(read) })
	r.heard = ch.history[last] // A modem gives no frame before its first samples.
	r.end, r.signals = r.end.add(read.Sub(r.end.read)), nil

	// Direwolf gives a frame at once. Other modems work in blocks, and may undo a code first.
	lag := 700 * time.Millisecond
	if ch.Modem.Name == modem.Direwolf {
		lag = 100 * time.Millisecond
	}
	since := read.Add(-lag - seconds(float64(8*len(data))/max(ch.Modem.Signal.Baud, 100)))
	first := sort.Search(last, func(i int) bool { return ch.history[i].end.read.After(since) })
	for _, h := range ch.history[first : last+1] {
		for _, s := range h.signals {
			again := func(other signal) bool { return other.trace == s.trace }
			if i := slices.IndexFunc(r.signals, again); i >= 0 {
				s.strength, r.signals = max(s.strength, r.signals[i].strength), slices.Delete(r.signals, i, i+1)
			}
			r.signals = append(r.signals, s)
		}
	}
	return r
}

// observe says what is known of a frame now. With over set, no more will be learnt of its pass.
func (r *reception) observe(over bool) intake.Observation {
	ch := r.channel
	o := intake.Observation{Data: r.data, Followed: ch.NORAD, FollowedOn: ch.Downlink}
	offset, doubt := r.offset, ch.traces.width/2
	// Noise passes a 16-bit checksum now and then. What can be decoded from FM audio is far above the weakest
	// signal that is seen, so there a frame with no signal is noise. A modem with I and Q may hear below that.
	vouched := ch.Modem.IQ && ch.inReach(offset) && ch.near(offset) && (over || ch.own() != nil) &&
		!ch.traces.groundNear(r.predicted+offset, r.predicted)
	if n := len(r.signals); n > 0 {
		offset, doubt, vouched, o.SNR = r.signals[n-1].offset, 0, true, decibels(r.signals[n-1].strength)
	}
	for _, s := range r.signals {
		if apart := math.Abs(s.offset - offset); apart > ch.traces.width/8 {
			doubt = max(doubt, apart)
		}
		vouched = vouched && ch.vouches(s, over)
	}
	// A satellite that is out of reach suggests that the dongle is not the one that was calibrated.
	if doubt += ch.crystal.doubt(r.predicted); !ch.inReach(offset) {
		doubt = max(doubt, math.Abs(offset-ch.expected()))
	}
	if !vouched {
		o.Unconfirmed = intake.OtherSignal
	}
	o.Measured = track.Hertz(math.Round((r.predicted + offset) * (1 + ch.crystal.ppm()/1e6)))
	o.Uncertainty = track.Hertz(math.Ceil(doubt))
	return o
}

// vouches reports whether a signal is the satellite's, as far as this channel can tell. A pass
// may end with too little of it for a proof; then it is enough that it was in the right place.
func (ch *channel) vouches(s signal, over bool) bool {
	if s.shadows || !ch.inReach(s.offset) || ch.traces.groundNear(s.frequency, s.predicted) {
		return false
	}
	steady := ch.traces.steady(s.trace)
	switch {
	case !over: // Bursts that overlap a neighbour's can drag a ground station's trace along for a while.
		return s.trace.inSky && steady && !s.trace.wasSuspect
	case !steady && ch.traces.groundKnown(s.frequency, ch.traces.width/2): // They can make a trace of their own, too.
		return false
	}
	return s.trace.inSky || ch.near(s.offset) && !s.trace.suspect
}

// repeats reports whether two receptions are one: by two of a modem's decoders, or on two channels.
func (r *reception) repeats(other *reception) bool {
	within := time.Second
	if r.channel == other.channel {
		within = 100 * time.Millisecond
	}
	return r.end.read.Sub(other.end.read).Abs() <= within && slices.Equal(r.data, other.data)
}
