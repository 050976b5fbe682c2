package station

import (
	"context"
	"fmt"
	"os"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/tnc"
)

// lastChance is how long frames may take to go after the input has ended.
const lastChance = 5 * time.Second

// standardInput is shared, so that a reload loses no read that is under way.
var standardInput = tnc.NewStream(os.Stdin)

// A recording is a file on standard input. Its frames were not heard now, so
// those without a timestamp have no time. A nil recording is live input.
type recording struct{ untimed int }

func recordingOn(input *os.File) *recording {
	if info, err := input.Stat(); err == nil && info.Mode().IsRegular() {
		return &recording{}
	}
	return nil
}

func (r *recording) leavesOut(frame kiss.Frame) bool {
	if r == nil || !frame.Time.IsZero() {
		return false
	}
	r.untimed++
	return true
}

// end takes the last that is heard of standard input.
func (s *source) end(err error) {
	switch {
	case s.recording != nil && s.recording.untimed > 0:
		err = fmt.Errorf(`standard input is a recording, so %s with no timestamp could not be taken as heard now; `+
			`send the file with "sidsd replay --start TIME FILE"`, display.Count(s.recording.untimed, "frame"))
	case endedWell(err):
		s.setLink(err)
		s.link.State("ended", zap.InfoLevel, "source %s: %v", s.settings.Name, err)
		s.ended <- nil
		return
	default:
		err = fmt.Errorf("%w; check what is piped into sidsd", err)
	}
	s.setLink(err)
	err = fmt.Errorf("source %s: %w", s.settings.Name, err)
	s.link.State("ended", zap.WarnLevel, "%v", err)
	s.ended <- err
}

// inputEnded tells how standard input ended, if it is the only source.
func (s *Station) inputEnded() <-chan error {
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
	// Storing nothing waits for the last frames' commit. The queue logs a failure.
	_ = s.queue.Store(nil)
	wait.Every(ctx, 50*time.Millisecond, func() {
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
	for name := range s.destinations {
		if summary.Backlogs[name].Waiting > 0 {
			return true
		}
	}
	return err != nil
}

func endedWell(err error) bool {
	return err == tnc.ErrEnded //nolint:errorlint // Wrapped, it means that a read failed.
}
