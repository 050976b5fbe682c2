package sdr

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/radio/dsp"
)

const (
	blockLength = 50 * time.Millisecond
	// The queue holds 4 s of a dongle's samples, and less of a faster stream's.
	mostQueued, mostQueuedBytes = 80, 20 << 20
	// frozenLimit is how long a stream may repeat one value.
	frozenLimit = 3 * time.Second
)

// A block is some samples, as they were read.
type block struct {
	raw     *[]byte
	end     time.Time
	dropped int64 // samples that were lost just before it
}

// A reader takes in a stream, and never waits for whoever uses the samples.
type reader struct {
	blocks  chan block // is closed after a failure
	err     error      // which this then has
	buffers sync.Pool
	watch   *time.Timer
	mute    chan struct{} // is closed if nothing comes for too long
}

// startReader reads until the stream fails, as it does once it is ended.
func startReader(s io.Reader, settings *config.SDR) *reader {
	samples := int(float64(settings.Rate) * blockLength.Seconds())
	size := samples * dsp.Format(settings.Format).Size()
	r := &reader{blocks: make(chan block, max(min(mostQueued, mostQueuedBytes/size), 4)), mute: make(chan struct{})}
	r.buffers.New = func() any { return new(make([]byte, size)) }
	patience := silenceLimit
	if len(settings.Command) > 0 {
		patience = startLimit
	}
	r.watch = time.AfterFunc(patience, sync.OnceFunc(func() { close(r.mute) }))
	go func() {
		defer close(r.blocks)
		defer r.watch.Stop()
		r.err = r.read(s, samples, float64(settings.Rate))
	}()
	return r
}

var errMute = fmt.Errorf("it has given no samples for %v; check that the receiver is plugged in, and has enough power",
	silenceLimit)

func (r *reader) read(s io.Reader, samples int, rate float64) error {
	clock := sampleClock{rate: rate}
	var first, changed time.Time
	var dropped int64
	for {
		raw := r.buffers.Get().(*[]byte)
		if _, err := io.ReadFull(s, *raw); err != nil {
			return errEnded
		}
		now := time.Now()
		if r.watch.Reset(silenceLimit); first.IsZero() {
			first, changed = now, now
		}
		if now.Sub(first) < settling { // These may be from before the settings, at another rate.
			r.buffers.Put(raw)
			continue
		}
		const longestSample = 8
		if !bytes.Equal((*raw)[longestSample:], (*raw)[:len(*raw)-longestSample]) {
			changed = now
		} else if now.Sub(changed) > frozenLimit {
			return errors.New("its samples are all the same, with not even noise; " +
				"replug the receiver, and check its gain")
		}
		end, err := clock.add(samples, now)
		if err != nil {
			return err
		}
		select {
		case r.blocks <- block{raw, end, dropped}:
			dropped = 0
		default:
			dropped += int64(samples)
			r.buffers.Put(raw)
		}
	}
}

// next waits for a block, unless done is closed first. The caller gives its buffer back.
func (r *reader) next(done <-chan struct{}) (block, error) {
	select {
	case b, more := <-r.blocks:
		if !more {
			return b, r.err
		}
		return b, nil
	case <-r.mute:
		return block{}, errMute
	case <-done:
		return block{}, errStopped
	}
}

var errStopped = errors.New("it was stopped")

// wait returns once the reading has ended.
func (r *reader) wait() {
	for b := range r.blocks {
		r.buffers.Put(b.raw)
	}
}
