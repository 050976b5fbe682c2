// Package sdr is the radio that hears several satellites at once in a stream of samples.
//
//	rtl_tcp, or a command ─ Radio ─┐             ┌─ channel ─ modem ─┐
//	                               ├─ receiver ──┼─ channel ─ modem ─┼─ frames, with time, frequency and strength
//	a recording ──────── Decode ───┘   one FFT   └─ ...              ┘
//
// Each channel looks for its satellite's signal near the prediction, and tells it from others by its
// Doppler shift. The crystal's error is what several channels agree on. docs/sdr.md has the reasons.
package sdr

import (
	"slices"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/dsp"
	"github.com/sidsd/sidsd/internal/radio/modem"
)

// A receiver gives a stream to its channels, and collects their frames. It is for one
// goroutine at a time, except that modems may put frames in its inbox.
type receiver struct {
	rate     float64
	format   dsp.Format
	crystal  *crystal
	channels []*channel
	// other, if it is set, is shown each block after the channels, and calls transform if it needs the spectrum.
	other func(a *dsp.Analyser, start moment, transform func())

	analyser *dsp.Analyser
	centre   float64
	samples  int64 // that the analyser was given
	voted    time.Time

	inbox struct {
		sync.Mutex
		frames []decoded
	}
	arrived chan struct{} // has a value when the inbox may not be empty
}

type decoded struct {
	channel *channel
	data    []byte
	read    time.Time
}

func newReceiver(rate float64, format dsp.Format, c *crystal) *receiver {
	return &receiver{
		rate: rate, format: format, crystal: c, analyser: dsp.NewAnalyser(rate, format),
		arrived: make(chan struct{}, 1),
	}
}

// restart follows a gap or a retune.
func (r *receiver) restart(centre float64) {
	for _, ch := range r.channels {
		ch.flush()
		ch.centre = centre
	}
	r.analyser, r.centre, r.samples = dsp.NewAnalyser(r.rate, r.format), centre, 0
}

// write takes whole samples, and the moment of the last.
func (r *receiver) write(raw []byte, end moment) {
	a := r.analyser
	r.samples += int64(len(raw) / r.format.Size())
	a.Write(raw, func(block int64) {
		start, transformed := end.add(seconds(float64(block*int64(a.Hop())+int64(a.Edge())-r.samples)/r.rate)), false
		transform := func() {
			if !transformed {
				a.Transform()
			}
			transformed = true
		}
		for _, ch := range r.channels {
			if ch.covered() {
				transform()
				ch.take(a, start)
			}
		}
		if r.other != nil {
			r.other(a, start, transform)
		}
	})
	if end.wall.Sub(r.voted).Abs() >= time.Second {
		r.voted = end.wall
		for _, ch := range r.channels {
			ch.vote(end.wall)
		}
	}
}

// open adds a channel, and returns its modem, which the caller must run.
func (r *receiver) open(wanted radio.Channel, job modem.Job) (*channel, *modem.Modem) {
	job.Choice, job.NORAD, job.Satellite, job.Downlink = wanted.Modem, wanted.NORAD, wanted.Name, wanted.Downlink
	m := modem.New(job)
	ch := r.add(wanted, m.Feed)
	m.Frame = func(data []byte, read time.Time) { r.post(ch, data, read) }
	return ch, m
}

func (r *receiver) add(wanted radio.Channel, feed func(modem.Chunk)) *channel {
	ch := newChannel(wanted, r.crystal, r.analyser.Grid, feed)
	ch.centre, r.channels = r.centre, append(r.channels, ch)
	return ch
}

// close takes a channel off the stream. Its modem's last frames can still be collected.
func (r *receiver) close(ch *channel) {
	ch.flush()
	ch.spare, r.channels = nil, slices.DeleteFunc(r.channels, func(other *channel) bool { return other == ch })
}

// post may be called from any goroutine.
func (r *receiver) post(ch *channel, data []byte, read time.Time) {
	r.inbox.Lock()
	defer r.inbox.Unlock()
	r.inbox.frames = append(r.inbox.frames, decoded{ch, data, read})
	select {
	case r.arrived <- struct{}{}:
	default:
	}
}

// collect returns the frames that have come since the last call.
func (r *receiver) collect() (receptions []*reception) {
	r.inbox.Lock()
	frames := r.inbox.frames
	r.inbox.frames = nil
	r.inbox.Unlock()
	for _, f := range frames {
		receptions = append(receptions, f.channel.receive(f.data, f.read))
	}
	return receptions
}
