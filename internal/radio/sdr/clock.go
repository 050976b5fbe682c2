package sdr

import (
	"fmt"
	"time"
)

const (
	// epoch is how long the stream is watched before its clock may be put back.
	epoch = 2 * time.Second
	// A stream whose pace is off by over a tenth for so many epochs is not at its rate. A backlog is caught up sooner.
	slowEpochs, fastEpochs = 5, 15
)

// A sampleClock gives samples their times. They carry none, and arrive late by an amount that varies,
// so it goes by those that came soonest. The dongle's crystal drifts, and samples are lost
// without a word, so it is set again whenever the stream has kept a steady pace.
type sampleClock struct {
	rate   float64
	origin time.Time // of the first sample
	count  int64

	began      time.Time // this epoch
	beganCount int64
	soonest    time.Time // the earliest origin that this epoch suggests
	slow, fast int       // epochs in a row
}

// add takes some samples that have just been read, and returns the time of the last.
func (c *sampleClock) add(samples int, arrival time.Time) (time.Time, error) {
	c.count += int64(samples)
	elapsed := seconds(float64(c.count) / c.rate)
	origin := arrival.Add(-elapsed)
	if c.began.IsZero() {
		c.origin, c.soonest, c.began, c.beganCount = origin, origin, arrival, c.count
	}
	if origin.Before(c.soonest) {
		c.soonest = origin
	}
	if origin.Before(c.origin) {
		c.origin = origin
	}
	if lasted := arrival.Sub(c.began); lasted >= epoch {
		pace := float64(c.count-c.beganCount) / c.rate / lasted.Seconds()
		switch {
		case pace < 0.9:
			c.slow, c.fast = c.slow+1, 0
		case pace > 1.1:
			c.slow, c.fast = 0, c.fast+1
		default:
			c.slow, c.fast, c.origin = 0, 0, c.soonest
		}
		if c.slow == slowEpochs || c.fast == fastEpochs {
			return arrival, fmt.Errorf("it gives %.0f samples a second, and not %.0f; "+
				"check the rate and the format, or lower the rate if the USB port or the network is too slow",
				pace*c.rate, c.rate)
		}
		c.soonest, c.began, c.beganCount = origin, arrival, c.count
	}
	return c.origin.Add(elapsed), nil
}
