package sdr

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/iq"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/internal/radio/process"
)

// mostDecoded bounds what one recording gives, since all is kept until its end.
const mostDecoded = 200_000

// A Decoding is the work on one recording.
type Decoding struct {
	Recording *iq.Recording
	Channels  []radio.Channel // each is open from its Start to its End
	Command   func(args []string) *process.Command
	Log       *zap.Logger
	// Progress is told how much of the recording is done.
	Progress func(time.Duration)
	// Failed is told of each channel whose modem does not work. It may be called from any goroutine.
	Failed func(radio.Channel, error)
}

// Run returns the frames in order, each with its time. They are judged at the end, when all is known.
func (d *Decoding) Run(ctx context.Context) ([]intake.Observation, error) {
	c := &crystal{}
	if d.Recording.Calibrated {
		c.PPM, c.fixed = new(0.0), true
	}
	r := newReceiver(d.Recording.Rate, d.Recording.Format, c)
	var running sync.WaitGroup
	modems, waiting := map[*channel]*modem.Modem{}, slices.Clone(d.Channels)
	closeOver := func(over func(*channel) bool) {
		for ch, m := range modems {
			if over(ch) {
				r.close(ch)
				m.End()
				delete(modems, ch)
			}
		}
	}
	var frames []*reception
	err := d.play(ctx, r, func(now time.Time) error {
		closeOver(func(ch *channel) bool { return now.After(ch.End) })
		waiting = slices.DeleteFunc(waiting, func(wanted radio.Channel) bool {
			if now.Before(wanted.Start) {
				return false
			}
			ch, m := r.open(wanted, modem.Job{Command: d.Command, Log: d.Log, Recorded: true})
			modems[ch] = m
			running.Go(func() {
				if err := m.Run(ctx); err != nil && ctx.Err() == nil {
					d.Failed(wanted, err)
				}
			})
			return true
		})
		if frames = append(frames, r.collect()...); len(frames) > mostDecoded {
			return fmt.Errorf("it gives over %d frames; cut it into shorter recordings", mostDecoded)
		}
		return nil
	})
	closeOver(func(*channel) bool { return true })
	running.Wait()
	return judge(append(frames, r.collect()...)), errors.Join(err, ctx.Err())
}

// play gives the receiver the recording, block by block, and calls before with each one's start.
func (d *Decoding) play(ctx context.Context, r *receiver, before func(time.Time) error) error {
	size := r.format.Size()
	raw, done := make([]byte, int(r.rate*blockLength.Seconds())*size), time.Duration(0)
	for _, segment := range d.Recording.Segments {
		r.restart(float64(segment.Frequency))
		samples, now := d.Recording.Samples(segment), segment.Start
		for count, more := int64(0), true; more && ctx.Err() == nil; {
			n, err := io.ReadFull(samples, raw)
			if more = err == nil; !more && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
				return err
			}
			if err := before(now); err != nil {
				return err
			}
			count += int64(n / size)
			now = segment.Start.Add(seconds(float64(count) / r.rate))
			r.write(raw[:n/size*size], moment{now, now})
			d.Progress(done + now.Sub(segment.Start))
		}
		done += now.Sub(segment.Start)
	}
	return nil
}

// judge keeps one of each reception: that of a channel which can vouch for it, if any can.
func judge(frames []*reception) (observations []intake.Observation) {
	slices.SortStableFunc(frames, func(a, b *reception) int { return a.end.read.Compare(b.end.read) })
	var kept []*reception
	for _, frame := range frames {
		frame.told = frame.observe(true)
		frame.told.Time = frame.end.wall
		recent := kept[max(len(kept)-255, 0):]
		if i := slices.IndexFunc(recent, frame.repeats); i < 0 {
			kept = append(kept, frame)
		} else if recent[i].told.Unconfirmed != "" {
			recent[i] = frame
		}
	}
	for _, frame := range kept {
		observations = append(observations, frame.told)
	}
	return observations
}
