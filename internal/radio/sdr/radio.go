package sdr

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/dsp"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
)

const (
	retryPause = 2 * time.Second
	// linger is how long a channel, or a dongle that is released, is kept. A reload lets go of both for a moment.
	linger = 10 * time.Second
)

// A Radio is a source with an SDR. It is a radio.Radio.
type Radio struct {
	source       config.Source
	host         radio.Host
	state        statefolder.Folder
	linkLog, log *logging.Throttle
	wantChanged  chan struct{}
	tasks        sync.WaitGroup // the passes' modems and files

	mu         sync.Mutex
	receiver   *receiver
	passes     []*pass // the most valuable first
	wanted     []radio.Channel
	releasedAt time.Time   // zero unless the radio is its user's
	centre     track.Hertz // that the stream is to have
	link       radio.Link
	gain       *float64
	dropped    int64
	shortAt    time.Time // when the CPU last fell short of the stream
	spectrum   spectrum
	inquest    inquest
}

// New returns the radio of a source that has an SDR. Nothing is opened yet.
func New(source config.Source, host radio.Host, state statefolder.Folder) *Radio {
	host.Log = host.Log.With(zap.String("source", source.Name))
	r := &Radio{
		source: source, host: host, state: state, wantChanged: make(chan struct{}, 1), centre: idleCentre(source.Band),
		linkLog: logging.NewThrottle(host.Log), log: logging.NewThrottle(host.Log),
	}
	c, err := loadCrystal(state.Calibration(source.Name), source.Address(), source.SDR.PPM)
	r.warn("its calibration is made afresh", err)
	r.receiver = newReceiver(float64(source.SDR.Rate), dsp.Format(source.SDR.Format), c)
	r.receiver.other = func(a *dsp.Analyser, start moment, transform func()) {
		for _, p := range r.passes {
			if p.recorder != nil && p.covered() {
				transform()
				p.recorder.take(a, start, r.receiver.centre)
			}
		}
		r.spectrum.take(a, start.read, transform)
	}
	return r
}

// idleCentre is where a dongle waits for its first pass.
func idleCentre(band config.Band) track.Hertz {
	for _, busiest := range []track.Hertz{436_500_000, 145_700_000} {
		if band.Holds(busiest) {
			return busiest
		}
	}
	return (band.Low + band.High) / 2
}

func (r *Radio) warn(what string, err error) {
	if err != nil {
		r.log.State(what, zap.WarnLevel, "source %s: %s: %v", r.source.Name, what, err)
	}
}

// Run implements radio.Radio.
func (r *Radio) Run(ctx context.Context) error {
	defer r.log.Close()
	defer r.linkLog.Close()
	// The modems outlive ctx for a moment, to give their last frames.
	defer wait.Background(context.WithoutCancel(ctx), r.deliver)()
	defer wait.Background(ctx, r.keepPasses)()
	for ctx.Err() == nil {
		if r.released() {
			r.setLink(false, nil)
			r.linkLog.State("released", zap.InfoLevel, "source %s: the SDR is free for other programs", r.source.Name)
			_ = wait.For(ctx, wait.UntilBeat(time.Second))
			continue
		}
		if err := r.listen(ctx); err != nil && ctx.Err() == nil {
			r.setLink(false, err)
			r.linkLog.State(err.Error(), zap.WarnLevel, "source %s: %v; trying again until it is there",
				r.source.Name, err)
			_ = wait.For(ctx, retryPause)
		}
	}
	return nil
}

func (r *Radio) released() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return !r.releasedAt.IsZero() && time.Since(r.releasedAt) > linger
}

func (r *Radio) setLink(connected bool, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if connected != r.link.Connected || r.link.Since.IsZero() {
		r.link.Connected, r.link.Since = connected, time.Now()
	}
	if r.link.Err = err; !connected {
		r.spectrum = spectrum{}
		r.receiver.restart(r.receiver.centre) // The modems get what was held back.
	}
}

// listen opens the stream, and gives it to the channels. It returns nil if the stream is to be opened again.
func (r *Radio) listen(ctx context.Context) error {
	r.mu.Lock()
	centre := r.centre
	r.mu.Unlock()
	s, err := open(ctx, r.source.SDR, centre, labelled(r.host.Command, r.host.Log, r.source.Name))
	if err != nil {
		return err
	}
	samples := startReader(s, r.source.SDR)
	defer samples.wait()
	if err = s.end(r.pump(ctx, s, samples, centre)); errors.Is(err, errStopped) {
		return nil
	}
	return err
}

func (r *Radio) pump(ctx context.Context, s stream, samples *reader, centre track.Hertz) error {
	var settled time.Time
	for connected, gap := false, true; !r.released(); {
		b, err := samples.next(ctx.Done())
		if err != nil {
			return err
		}
		if !connected {
			connected = true
			r.setLink(true, nil)
			r.linkLog.State("up", zap.InfoLevel, "source %s: receiving from %s", r.source.Name, r.source.Address())
		}
		s.adjust(*b.raw, b.end)

		r.mu.Lock()
		wanted := r.centre
		if r.gain, r.dropped = s.gain(), r.dropped+b.dropped; b.dropped > 0 {
			gap, r.shortAt = true, time.Now()
		}
		if b.end.After(settled) {
			if gap {
				r.receiver.restart(float64(centre))
			}
			gap = false
			r.receiver.write(*b.raw, moment{b.end, r.host.Now().Add(-time.Since(b.end))})
		}
		r.mu.Unlock()

		if samples.buffers.Put(b.raw); wanted != centre {
			if !s.tune(wanted) {
				break
			}
			centre, gap, settled = wanted, true, time.Now().Add(settling)
		}
	}
	return errStopped
}

// Want implements radio.Radio.
func (r *Radio) Want(channels []radio.Channel) {
	r.mu.Lock()
	defer r.mu.Unlock()
	changed := !slices.EqualFunc(r.wanted, channels, func(a, b radio.Channel) bool { return a.Continues(&b) })
	if r.wanted, r.releasedAt = slices.Clone(channels), (time.Time{}); changed {
		select {
		case r.wantChanged <- struct{}{}:
		default:
		}
	}
	// A new plan may have another window for the same passes, and a retune is a gap for them all.
	for _, c := range channels {
		fits := func(centre track.Hertz) bool {
			return radio.InWindow(centre, r.source.SDR.Rate, c.Downlink, c.Modem.Width)
		}
		if !fits(r.centre) && fits(c.Centre) {
			r.centre = c.Centre
		}
	}
}

// Release implements radio.Radio.
func (r *Radio) Release() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.wanted = nil; r.releasedAt.IsZero() {
		r.releasedAt = time.Now()
	}
}

// State implements radio.Radio.
func (r *Radio) State() radio.State {
	r.mu.Lock()
	defer r.mu.Unlock()
	now, c := r.host.Now(), r.receiver.crystal
	state := radio.State{Link: r.link, SDR: &radio.SDRState{
		Frequency: r.centre, Rate: r.source.SDR.Rate, Gain: r.gain, PPM: c.PPM, Dropped: r.dropped,
		Spectrum: r.spectrum.latest,
	}}
	for _, p := range r.passes {
		of := radio.ChannelState{Channel: p.Channel, Seen: p.sighting()}
		of.Frequency = track.Hertz(math.Round((p.predict(now) + p.offset) * (1 + c.ppm()/1e6)))
		modem := p.modem.State()
		state.SDR.Dropped += int64(float64(modem.Dropped) * r.receiver.rate / 48_000)
		switch {
		case !r.link.Connected, !p.covered():
			of.Unconfirmed = intake.SDRAway
		case p.shed:
			of.Unconfirmed, of.Err = intake.Overload, errOverload
		case modem.Behind:
			of.Unconfirmed, of.Err = intake.Overload, errBehind
		case modem.Err != nil:
			of.Unconfirmed, of.Err = intake.ModemFailed, modem.Err
		}
		if p.unwantedAt.IsZero() {
			state.Channels = append(state.Channels, of)
		}
	}
	return state
}

// Try opens a source's SDR, and says why that gives no samples.
func Try(ctx context.Context, source config.Source, start starter, log *zap.Logger) error {
	s, err := open(ctx, source.SDR, idleCentre(source.Band), labelled(start, log, source.Name))
	if err != nil {
		return err
	}
	samples := startReader(s, source.SDR)
	defer samples.wait()
	began, blocks := time.Time{}, 0
	for ; err == nil && (began.IsZero() || time.Since(began) < frozenLimit+time.Second); blocks++ {
		if _, err = samples.next(ctx.Done()); blocks == 0 {
			began = time.Now()
		}
	}
	pace := float64(blocks) * blockLength.Seconds() / time.Since(began).Seconds()
	if err == nil && math.Abs(pace-1) > 0.2 {
		err = fmt.Errorf("it gives about %.0f samples a second, and not %d; check the rate and the format",
			pace*float64(source.SDR.Rate), source.SDR.Rate)
	}
	return s.end(err)
}
