package station

import (
	"context"
	"os"
	"time"

	"github.com/sidsd/sidsd/kiss/tnc"
)

const (
	// lastChance is how long frames may take to go after the input has ended.
	lastChance = 5 * time.Second
	// stdinLead is how many frames standard input may be ahead of the disk.
	stdinLead = 1000
)

// standardInput is shared, so that a reload loses no read that is under way.
var standardInput = tnc.NewStream(os.Stdin)

// keepPace holds standard input back: a file arrives faster than any disk can
// store it. A failing disk is not waited for, as a live modem may be writing.
func (s *Station) keepPace() {
	for deadline := time.Now().Add(time.Second); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if health := s.queue.Health(); health.InMemory < stdinLead || health.Err != nil {
			return
		}
	}
}

// inputEnded reports whether standard input is the only source, and is used up.
func (s *Station) inputEnded() <-chan struct{} {
	if len(s.sources) == 1 {
		for _, only := range s.sources {
			return only.ended
		}
	}
	return nil
}

// drain waits a little for the frames that are owed to go.
func (s *Station) drain(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, lastChance)
	defer cancel()
	every(ctx, 50*time.Millisecond, func() {
		if !s.owesFrames() {
			cancel()
		}
	})
	if s.owesFrames() {
		s.log.Warn("some frames are not delivered yet; those in the queue go the next time sidsd runs")
	}
}

func (s *Station) owesFrames() bool {
	if s.queue.Health().InMemory > 0 {
		return true
	}
	summary, err := s.queue.Summary()
	for name := range s.couriers {
		if summary.Backlogs[name].Waiting > 0 {
			return true
		}
	}
	return err != nil
}
