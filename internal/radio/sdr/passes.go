package sdr

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	// shedInterval lets the others catch up before another channel is given up.
	shedInterval = 15 * time.Second
	// A modem has so long to give its last frames after a pass, and when sidsd stops.
	afterPass, atStop = 30 * time.Second, time.Second
	// storeInterval spares the disk. The calibration is also stored when the radio stops.
	storeInterval = 10 * time.Minute
)

var (
	errOverload = errors.New("it was dropped, because the computer cannot keep up; lower sdr.channels or sdr.rate")
	errBehind   = errors.New("its modem cannot keep up, so samples are lost; " +
		"lower sdr.channels, or use a faster computer")
)

// A pass is a channel of a live stream, with its modem and its files.
type pass struct {
	*channel
	modem      *modem.Modem
	recorder   *recorder // nil unless it is being recorded
	cutOff     context.CancelFunc
	unwantedAt time.Time // zero while it is wanted
	shed       bool      // it was closed for want of CPU
	closed     bool
	complete   bool // it was closed at its end
}

// keepPasses opens and closes channels as they are wanted, until ctx ends.
func (r *Radio) keepPasses(ctx context.Context) {
	var shedAt, storedAt time.Time
	for ctx.Err() == nil {
		r.mu.Lock()
		r.arrange(ctx)
		if time.Since(shedAt) > shedInterval && r.shed() {
			shedAt = time.Now()
		}
		r.mu.Unlock()
		if time.Since(storedAt) > storeInterval && r.storeCrystal() {
			storedAt = time.Now()
		}
		select {
		case <-r.wantChanged:
		case <-time.After(wait.UntilBeat(500 * time.Millisecond)):
		case <-ctx.Done():
		}
	}
	r.mu.Lock()
	for _, p := range r.passes {
		r.close(p)
	}
	r.passes = nil
	r.mu.Unlock()
	r.storeCrystal()
	r.tasks.Wait()
}

// arrange needs r.mu.
func (r *Radio) arrange(ctx context.Context) {
	before, now := r.passes, r.host.Now()
	r.passes = nil
	for _, wanted := range r.wanted {
		if i := slices.IndexFunc(before, func(p *pass) bool { return p.Continues(&wanted) }); i >= 0 {
			before[i].Channel, before[i].unwantedAt = wanted, time.Time{}
			r.passes, before = append(r.passes, before[i]), slices.Delete(before, i, i+1)
		} else {
			r.passes = append(r.passes, r.open(ctx, wanted))
		}
	}
	for _, p := range before {
		if p.unwantedAt.IsZero() {
			p.unwantedAt = time.Now()
		}
		if now.Before(p.End) && time.Since(p.unwantedAt) < linger && len(r.passes) < r.source.SDR.Channels {
			r.passes = append(r.passes, p)
		} else {
			p.complete = !now.Before(p.End)
			r.close(p)
		}
	}
}

func (r *Radio) open(ctx context.Context, wanted radio.Channel) *pass {
	p := &pass{}
	log := r.host.Log.With(zap.Int("norad", wanted.NORAD))
	p.channel, p.modem = r.receiver.open(wanted, modem.Job{Command: r.host.Command, Log: log})
	p.waterfall = &waterfall{start: wanted.Start, length: wanted.End.Sub(wanted.Start)}
	if r.source.SDR.Record != config.RecordNone {
		p.recorder = newRecorder(p.channel, r.state.Recordings(r.source.Name), r.source.SDR.RecordLimit)
		recorder := p.recorder
		r.tasks.Go(func() { r.warn("a pass is not recorded to its end", recorder.run()) })
	}
	running, cutOff := context.WithCancel(context.WithoutCancel(ctx))
	p.cutOff = cutOff
	r.tasks.Go(func() {
		defer context.AfterFunc(ctx, func() { time.AfterFunc(atStop, cutOff) })()
		if err, gaveUp := errors.AsType[modem.StartError](p.modem.Run(running)); gaveUp {
			log.Warn(fmt.Sprintf("source %s: %s gets no channel with %s again, until that changes: %v",
				r.source.Name, wanted.Name, wanted.Modem.Name, err))
			r.warn("a modem's failure is not remembered", modem.Note(string(r.state), wanted.Modem, wanted.NORAD, err))
		}
		<-p.modem.Ended()
		r.finish(p)
	})
	return p
}

// close needs r.mu.
func (r *Radio) close(p *pass) {
	if p.closed {
		return
	}
	p.closed = true
	r.receiver.close(p.channel)
	p.modem.End()
	time.AfterFunc(afterPass, p.cutOff)
	if p.recorder != nil {
		p.recorder.end(true)
		p.recorder = nil
	}
}

// finish follows the last frame of a pass that is closed.
func (r *Radio) finish(p *pass) {
	r.mu.Lock()
	id, picture, heard := p.Pass, p.waterfall, len(p.history) > 0
	r.inquest.finished = append(r.inquest.finished, p)
	r.mu.Unlock()
	if id != 0 && heard {
		r.warn("a waterfall is not kept", picture.store(r.state, id))
	}
}

// shed closes the least valuable channel if the CPU falls short, unless that is the only one. It needs r.mu.
func (r *Radio) shed() (done bool) {
	open := slices.DeleteFunc(slices.Clone(r.passes), func(p *pass) bool { return p.closed })
	behind := slices.ContainsFunc(open, func(p *pass) bool { return p.modem.State().Behind })
	if short := behind || time.Since(r.shortAt) < 2*time.Second; !short || len(open) < 2 {
		return false
	}
	least := open[len(open)-1]
	least.shed = true
	r.close(least)
	least.cutOff()
	r.host.Log.Warn(fmt.Sprintf("source %s: channel of %s: %v", r.source.Name, least.Name, errOverload))
	return true
}

func (r *Radio) storeCrystal() (tried bool) {
	r.mu.Lock()
	c := *r.receiver.crystal
	c.Votes, r.receiver.crystal.changed = slices.Clone(c.Votes), false
	r.mu.Unlock()
	if c.changed {
		r.warn("its calibration is not kept for the next start", c.store(r.state.Calibration(r.source.Name)))
	}
	return c.changed && c.PPM != nil
}
